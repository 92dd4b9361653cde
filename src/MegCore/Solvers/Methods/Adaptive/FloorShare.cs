namespace MegCore.Solvers.Methods;

/// <summary>
/// The floor γ as a share of the mean weight. A barrier curves more the smaller a weight is, and the entropy keeps up
/// with it only down to γ. A low floor slows everything else, so it sinks only when a step runs into the barrier.
/// </summary>
internal sealed class FloorShare(bool isBarrier)
{
    private const double Highest = 0.03, Lowest = 1e-10, Fall = 0.1, Recovery = 1.05;

    public double Value { get; private set; } = isBarrier ? Highest : 1;

    public void Restart() => Value = isBarrier ? Highest : 1;

    /// <summary>Takes the gradient's norm before and after a step, and returns the factor by which γ changes.</summary>
    public double Adapt(double earlierNorm, double norm)
    {
        double earlier = Value;
        Value = isBarrier ? Math.Clamp(Value * (norm > 2 * earlierNorm ? Fall : Recovery), Lowest, Highest) : 1;
        return Value / earlier;
    }
}
