using System.Numerics;

namespace MegCore.Problems;

/// <summary>PhaseLift (Candès, Strohmer and Voroninski, 2013): the convex problem in X = x·x*.</summary>
internal sealed class PhasePlan<T>(IObjective<T> objective, TraceConstraint constraint) : Plan<T>(objective, constraint)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The fit that gave the start, unless the caller had one.</summary>
    public RecoveredSignal<T>? RankOneFit { get; init; }
}
