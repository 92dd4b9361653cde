using System.Diagnostics;
using System.Numerics;

namespace MegCore.Problems;

/// <summary>What a caller asks for. Its clock starts at once, and the stages and the final solve share it.</summary>
internal readonly struct SolveRequest(
    StoppingRule rule, SolverOptions? options, IProgress<StepReport>? progress, CancellationToken cancellation)
{
    private long StartTime { get; } = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(StartTime);

    /// <summary>The caller's rule, with the time that is left.</summary>
    public StoppingRule Rule => rule.After(Elapsed);

    public SolverOptions? Options { get; init; } = options;

    public IProgress<StepReport>? Progress { get; init; } = progress;

    public CancellationToken Cancellation => cancellation;

    /// <summary>
    /// Whether the caller has a start, so that stages which only look for one are skipped. The paper's methods have
    /// their own.
    /// </summary>
    public bool HasStart
    {
        get => field || Options?.IsPaperMethod == true;
        init;
    }

    /// <summary>A request whose rule is refused now if it is bad, and not after the stages.</summary>
    public static SolveRequest Validated(
        StoppingRule rule, SolverOptions? options, IProgress<StepReport>? progress, CancellationToken cancellation)
    {
        rule.Validate(cancellation.CanBeCanceled);
        return new(rule, options, progress, cancellation);
    }

    /// <summary>The final solve, in the time that is left.</summary>
    public SolveResult Solve<T>(Solver<T> solver)
        where T : unmanaged, INumberBase<T> => solver.Solve(Rule, Progress, Cancellation);
}
