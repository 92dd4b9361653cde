using System.Diagnostics;

namespace MegCore.Problems;

/// <summary>Solves a sequence of nearby problems, each from the answer to the one before, on one clock.</summary>
internal sealed class Stages(
    SolverOptions? options, StoppingRule rule, IProgress<StepReport>? progress, CancellationToken cancellation)
{
    // A stage only informs a choice, so one that converges slowly is not worth finishing.
    private const int MaxSteps = 400;

    private readonly Stopwatch _clock = Stopwatch.StartNew();

    /// <summary>The X from which the next solve starts, which each solve replaces by its answer.</summary>
    public StoredMatrix? Point { get; set; }

    /// <summary>The stages' part of the time limit. The rest is kept for the solve that counts.</summary>
    public required double ShareOfTime { get; init; }

    /// <summary>Whether the stages ended before their goal, as at the caller's limits or cancellation.</summary>
    public bool WasCutShort { get; set; }

    /// <summary>Solves one stage, by the adaptive method.</summary>
    public SolveResult Approach(IObjective<double> objective, TraceConstraint constraint, double tolerance)
    {
        var adaptive = options is null ? null : new SolverOptions
        {
            MaxRank = options.Method == Method.Adaptive ? options.MaxRank : options.Rank,
            ReservedRank = options.ReservedRank,
            Threads = options.Threads,
            Seed = options.Seed,
        };
        int steps = Math.Min(MaxSteps, rule.MaxIterations ?? MaxSteps);
        var own = new StoppingRule { Tolerance = tolerance, MaxIterations = steps, TimeLimit = Left(ShareOfTime) };
        SolveResult result = Solve(objective, constraint, adaptive, own);
        WasCutShort |= result.Status is SolveStatus.TimeLimit or SolveStatus.Cancelled
            || (result.Status == SolveStatus.IterationLimit && steps < MaxSteps);
        return result;
    }

    /// <summary>Solves as the caller asked, in the time that is left.</summary>
    public SolveResult Finish(IObjective<double> objective, TraceConstraint constraint) =>
        Solve(objective, constraint, options, rule with { TimeLimit = Left(1) });

    private SolveResult Solve(
        IObjective<double> objective, TraceConstraint constraint, SolverOptions? chosen, StoppingRule until)
    {
        using var solver = new Solver<double>(objective, constraint, chosen);
        if (Point is not null)
        {
            solver.WarmStart(Point.View.Vectors, Point.View.Weights);
        }

        SolveResult result = solver.Solve(until, progress, cancellation);
        Point = new(solver.Solution);
        return result;
    }

    private TimeSpan? Left(double share) =>
        rule.TimeLimit is { } limit ? TimeSpan.FromTicks(Math.Max(0, ((share * limit) - _clock.Elapsed).Ticks)) : null;
}
