using System.Diagnostics;

namespace MegCore.Problems;

/// <summary>Solves a sequence of nearby problems, each from the answer to the one before, on one clock.</summary>
internal sealed class Stages(
    SolverOptions? options, TimeSpan? timeLimit, IProgress<StepReport>? progress, CancellationToken cancellation)
{
    // The rest of the time is kept for the solve that counts.
    private const double ShareOfTime = 0.6;

    // A stage only informs a choice, so one that converges slowly is not worth finishing.
    private const int MaxSteps = 400;

    private readonly Stopwatch _clock = Stopwatch.StartNew();

    /// <summary>The X from which the next solve starts, which each solve replaces by its answer.</summary>
    public StoredMatrix? Point { get; set; }

    /// <summary>Whether the time limit or the cancellation ended a stage.</summary>
    public bool WasCutShort { get; private set; }

    /// <summary>Solves roughly, by the adaptive method.</summary>
    public SolveResult Approach(IObjective<double> objective, TraceConstraint constraint, double tolerance)
    {
        var adaptive = options is null ? null : new SolverOptions
        {
            MaxRank = options.Method == Method.Adaptive ? options.MaxRank : options.Rank,
            ReservedRank = options.ReservedRank,
            Threads = options.Threads,
            Seed = options.Seed,
        };
        var rule = new StoppingRule { Tolerance = tolerance, MaxIterations = MaxSteps, TimeLimit = Left(ShareOfTime) };
        SolveResult result = Solve(objective, constraint, adaptive, rule);
        WasCutShort |= result.Status is SolveStatus.TimeLimit or SolveStatus.Cancelled;
        return result;
    }

    /// <summary>Solves as the caller asked, in the time that is left.</summary>
    public SolveResult Finish(IObjective<double> objective, TraceConstraint constraint, StoppingRule rule) =>
        Solve(objective, constraint, options, rule with { TimeLimit = Left(1) });

    private SolveResult Solve(
        IObjective<double> objective, TraceConstraint constraint, SolverOptions? chosen, StoppingRule rule)
    {
        using var solver = new Solver<double>(objective, constraint, chosen);
        if (Point is not null)
        {
            solver.WarmStart(Point.View.Vectors, Point.View.Weights);
        }

        SolveResult result = solver.Solve(rule, progress, cancellation);
        Point = new(solver.Solution);
        return result;
    }

    private TimeSpan? Left(double share) =>
        timeLimit is { } limit ? TimeSpan.FromTicks(Math.Max(0, ((share * limit) - _clock.Elapsed).Ticks)) : null;
}
