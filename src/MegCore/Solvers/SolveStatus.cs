namespace MegCore;

/// <summary>Why a solve ended. Whatever the reason, X is feasible and the gap is valid.</summary>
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
}
