namespace MegCore.Solvers.Methods;

/// <summary>
/// The floor γ as a share of the mean weight. A barrier curves more the smaller a weight is, and the entropy keeps up
/// with it only down to γ. A low floor slows everything else, so it sinks only when a step runs into the barrier.
/// </summary>
/// <remarks>
/// Where f sees a share p of the cells, it curves 1/p times as much along a component that sits on a few of them as
/// along one that is spread out. The former are light, so a floor of p would even that out, and √p does most of it.
/// Too low a floor holds back the many light components that real data have.
/// </remarks>
internal sealed class FloorShare(bool isBarrier, double density)
{
    private const double Highest = 0.03, Lowest = 1e-10, Fall = 0.1, Recovery = 1.05, LeastIfSparse = 0.25;

    private double _sunk = Highest;

    public double Value => isBarrier ? _sunk : Math.Max(LeastIfSparse, Math.Sqrt(density));

    public void Restart() => _sunk = Highest;

    /// <summary>Takes the gradient's norm before and after a step, and returns the factor by which γ changes.</summary>
    public double Adapt(double earlierNorm, double norm)
    {
        double earlier = Value;
        _sunk = Math.Clamp(_sunk * (norm > 2 * earlierNorm ? Fall : Recovery), Lowest, Highest);
        return Value / earlier;
    }
}
