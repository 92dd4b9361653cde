using System.Numerics;
using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>Solves a sequence of nearby problems, each from the answer to the one before, on one clock.</summary>
internal sealed class Stages(
    SolverOptions? options, StoppingRule rule, IProgress<StepReport>? progress, CancellationToken cancellation)
{
    private int _iterations;
    private long _products;

    /// <summary>A stage only prepares the solve that counts, so a slow one is not worth finishing.</summary>
    public int MaxSteps { get; init; } = 400;

    /// <summary>The stages' part of the time limit. The rest is kept for the solve that counts.</summary>
    public required double ShareOfTime { get; init; }

    public Deadline Deadline { get; } = new(rule.TimeLimit, cancellation);

    /// <summary>The X from which the solve of an objective starts, and which it replaces by its answer.</summary>
    public StoredMatrix? Point { get; set; }

    /// <summary>Whether the stages ended before their goal, as at the caller's limits or cancellation.</summary>
    public bool WasCutShort { get; set; }

    /// <summary>Solves one stage from <see cref="Point"/>, by the adaptive method.</summary>
    /// <remarks>Unless the caller has a limit on the rank, a rank above the affordable one cancels the stage.</remarks>
    public SolveResult Approach(
        IObjective<double> objective, TraceConstraint constraint, double tolerance, int affordableRank = int.MaxValue)
    {
        var adaptive = options is null ? null : new SolverOptions
        {
            MaxRank = options.Method == Method.Adaptive ? options.MaxRank : options.Rank,
            ReservedRank = options.ReservedRank,
            Threads = options.Threads,
            Seed = options.Seed,
        };
        using var solver = new Solver<double>(objective, constraint, adaptive);
        using var watch = new RankWatch(adaptive?.MaxRank ?? affordableRank, progress, cancellation);
        return FromPoint(solver, () => Approach(solver, tolerance, watch));
    }

    /// <summary>Solves one stage from the solver's own X, by default to the caller's tolerance.</summary>
    public SolveResult Approach<T>(Solver<T> solver, double? tolerance = null, RankWatch? watch = null)
        where T : unmanaged, INumberBase<T>
    {
        int steps = Math.Min(MaxSteps, rule.MaxIterations ?? MaxSteps);
        var until = new StoppingRule
        {
            Tolerance = tolerance ?? (rule.Tolerance > 0 ? rule.Tolerance : StoppingRule.DefaultTolerance),
            MaxIterations = steps,
            TimeLimit = ShareOfTime * rule.TimeLimit,
        };
        SolveResult result = progress is IJournalKeeper<T> keeper
            ? keeper.Journal.Run(solver, () => Solve(solver, watch, until), WasInterrupted)
            : Solve(solver, watch, until);
        WasCutShort |= WasInterrupted(result) || result.Status == SolveStatus.Cancelled;
        return result;

        bool WasInterrupted(SolveResult end) => end.Status == SolveStatus.TimeLimit
            || (end.Status == SolveStatus.Cancelled && cancellation.IsCancellationRequested)
            || (end.Status == SolveStatus.IterationLimit && steps < MaxSteps);
    }

    /// <summary>Solves from <see cref="Point"/> as the caller asked, in the time that is left.</summary>
    public SolveResult Finish(IObjective<double> objective, TraceConstraint constraint)
    {
        using var solver = new Solver<double>(objective, constraint, options);
        return FromPoint(solver, () => Finish(solver));
    }

    /// <summary>The same from the solver's own X.</summary>
    public SolveResult Finish<T>(Solver<T> solver)
        where T : unmanaged, INumberBase<T> => Solve(solver, watch: null, rule);

    /// <summary>A result with the work and the time of every solve so far.</summary>
    public SolveResult WithTotals(SolveResult result) =>
        result with { Iterations = _iterations, GradientProducts = _products, Elapsed = Deadline.Elapsed };

    private SolveResult FromPoint(Solver<double> solver, Func<SolveResult> solve)
    {
        if (Point is not null)
        {
            solver.WarmStart(Point.View.Vectors, Point.View.Weights);
        }

        SolveResult result = solve();
        Point = new(solver.Solution);
        return result;
    }

    private SolveResult Solve<T>(Solver<T> solver, RankWatch? watch, StoppingRule until)
        where T : unmanaged, INumberBase<T>
    {
        SolveResult result =
            solver.Solve(until.After(Deadline.Elapsed), watch ?? progress, watch?.Cancellation ?? cancellation);
        (_iterations, _products) = (_iterations + result.Iterations, _products + result.GradientProducts);
        return result;
    }
}
