using MegCore.Algebra;

namespace MegCore;

/// <summary>What is fixed when a solver is built. The defaults need no tuning.</summary>
public sealed record SolverOptions
{
    /// <summary>The rule by which the solver steps.</summary>
    public Method Method { get; init; } = Method.Adaptive;

    /// <summary>
    /// The starting rank. <see cref="Method.LowRank"/> needs it, and keeps it. Above n it counts as n.
    /// </summary>
    public int? Rank { get; init; }

    /// <summary>A cap on the rank. A problem that needs more ends as <see cref="SolveStatus.RankLimit"/>.</summary>
    public int? MaxRank { get; init; }

    /// <summary>
    /// The rank up to which nothing allocates after construction. By default it is <see cref="MaxRank"/> if that is
    /// set, and otherwise 32, or less where memory is short.
    /// </summary>
    public int? ReservedRank { get; init; }

    /// <summary>η for <see cref="Method.LowRank"/>. By default it is found by doubling and halving.</summary>
    public double? StepSize { get; init; }

    /// <summary>The number of threads, the caller's included.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The source of all random choices. The same input, seed and thread count give the same bits.</summary>
    public long Seed { get; init; }

    /// <summary>The largest n at which n×n matrices are formed. Tests lower it to reach the other path.</summary>
    internal int LargestDenseOrder { get; init; } = Eigen.Workspace<double>.LargestDenseOrder;

    internal void Validate(TraceConstraint constraint)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Rank ?? 1, nameof(Rank));
        ArgumentOutOfRangeException.ThrowIfLessThan(MaxRank ?? int.MaxValue, Rank ?? 1, nameof(MaxRank));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ReservedRank ?? 1, nameof(ReservedRank));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Threads, nameof(Threads));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Threads, 1024, nameof(Threads));
        Require.PositiveAndFinite(StepSize ?? 1, nameof(StepSize));
        string? conflict = Method switch
        {
            Method.Adaptive when StepSize is not null => "The adaptive method takes no step size.",
            Method.LowRank when Rank is null => "The low-rank method needs a rank.",
            Method.LowRank when constraint.IsBound => "The low-rank method needs the trace to be fixed, not bounded.",
            Method.Adaptive or Method.LowRank => null,
            _ => $"There is no method {Method}.",
        };
        if (conflict is not null)
        {
            throw new ArgumentException(conflict);
        }
    }
}
