namespace MegCore;

/// <summary>Why a solve ended. Whatever the reason, X ⪰ 0 keeps to the trace and the gap is valid.</summary>
public enum SolveStatus
{
    // No member is 0, so a result that was never set does not read as optimal.

    /// <summary>The gap is within the tolerance.</summary>
    Optimal = 1,

    /// <summary>The steps ran out.</summary>
    IterationLimit,

    /// <summary>The time ran out.</summary>
    TimeLimit,

    /// <summary>X has settled short of the optimum, at the highest rank that the options or the memory allow.</summary>
    RankLimit,

    /// <summary>The gap stopped falling, most often because the tolerance is below what rounding allows.</summary>
    Stalled,

    /// <summary>The caller cancelled.</summary>
    Cancelled,

    /// <summary>A semidefinite program is proven to have no feasible X, within any bound on its trace.</summary>
    Infeasible,

    /// <summary>A semidefinite program is solved under its bound on the trace, but X presses on that bound.</summary>
    TraceLimit,

    /// <summary>A semidefinite program is feasible, and its objective grows without limit along a ray.</summary>
    Unbounded,
}
