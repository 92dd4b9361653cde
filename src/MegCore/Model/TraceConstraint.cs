namespace MegCore;

/// <summary>tr X = τ, or tr X ≤ τ.</summary>
public sealed record TraceConstraint
{
    private TraceConstraint(double trace, bool isBound)
    {
        Require.PositiveAndFinite(trace);
        Trace = trace;
        IsBound = isBound;
    }

    private TraceConstraint() => (Trace, IsBound) = (double.PositiveInfinity, true);

    /// <summary>τ. It is +∞ for a semidefinite program whose trace is neither fixed nor bounded.</summary>
    public double Trace { get; }

    /// <summary>Whether tr X may be below τ.</summary>
    public bool IsBound { get; }

    internal static TraceConstraint None { get; } = new();

    internal bool IsKnown => double.IsFinite(Trace);

    /// <summary>tr X = τ.</summary>
    public static TraceConstraint EqualTo(double trace) => new(trace, isBound: false);

    /// <summary>tr X ≤ τ.</summary>
    public static TraceConstraint AtMost(double trace) => new(trace, isBound: true);

    /// <summary>Whether this trace is below the bound by more than rounding.</summary>
    internal bool IsSlackAt(double trace) => IsBound && trace < (1 - 1e-9) * Trace;

    /// <summary>The least ⟨G, X⟩ over the feasible set, for a G whose lowest eigenvalue is given.</summary>
    internal double LeastInnerProduct(double lowestEigenvalue) =>
        Trace * (IsBound ? Math.Min(lowestEigenvalue, 0) : lowestEigenvalue);
}
