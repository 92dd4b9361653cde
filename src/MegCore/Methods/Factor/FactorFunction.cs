using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// f as a function of a factor U (Burer and Monteiro, 2003). On the trace constraint X = τ·U·U*/‖U‖², so every U is
/// feasible. Below a trace bound X = U·U*, until that would pass the bound.
/// </summary>
internal sealed class FactorFunction<T>(Oracle<T> oracle, TraceConstraint constraint, Factorization<T> factorization)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<double> _weights = oracle.Work.DeclareSpectrum();

    /// <summary>Whether X is held to tr X = τ even where U is shorter.</summary>
    public bool IsOnSphere { get; private set; }

    /// <summary>The evaluations since the last restart.</summary>
    public int Passes { get; private set; }

    public void Restart(bool isOnSphere) => (IsOnSphere, Passes) = (isOnSphere, 0);

    /// <summary>tr X, for a factor of this ‖U‖².</summary>
    public double TraceAt(double squaredNorm) =>
        IsOnSphere ? constraint.Trace : Math.Min(squaredNorm, constraint.Trace);

    /// <summary>Returns f. Unless that is +∞, it writes the gradient by U, and returns ⟨probe, gradient⟩ too.</summary>
    public (double Value, double Probed) Evaluate(
        ReadOnlyBlock<T> factor, double squaredNorm, Block<T> gradient, ReadOnlySpan<double> probe = default)
    {
        Passes++;
        double scale = TraceAt(squaredNorm) / squaredNorm;
        Span<double> weights = _weights.First(factor.Columns);
        weights.Fill(scale);
        if (oracle.TryEvaluateAndApply(factor, weights, gradient) is not { } value
            && double.IsFinite(value = oracle.Evaluate(factorization.Diagonalize(factor, scale))))
        {
            oracle.Gradient.Apply(factor, gradient);
        }

        return (value, double.IsFinite(value) ? FinishGradient(factor, squaredNorm, gradient, probe) : 0);
    }

    /// <summary>Turns G·U into the gradient by U, 2·scale·(G − θ·I)·U, and returns ⟨probe, gradient⟩.</summary>
    public double FinishGradient(
        ReadOnlyBlock<T> factor, double squaredNorm, Block<T> gradient, ReadOnlySpan<double> probe)
    {
        double scale = TraceAt(squaredNorm) / squaredNorm;
        ReadOnlySpan<double> u = factor.Elements.Reals();
        Span<double> product = gradient.Elements.Reals();
        double multiplier = IsOnSphere || scale < 1 ? oracle.Work.Vectors.Dot(u, product) / squaredNorm : 0;
        return oracle.Work.Vectors.AddAndScale(u, -multiplier, product, 2 * scale, probe);
    }
}
