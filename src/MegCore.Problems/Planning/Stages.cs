using System.Numerics;
using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>
/// The solves that prepare a plan. They keep to the request's limits, and use none of the paper's methods.
/// </summary>
/// <param name="request">Its limit on iterations holds for each stage.</param>
/// <param name="shareOfTime">The stages' part of the time that is left. The rest is kept for the final solve.</param>
internal sealed class Stages(SolveRequest request, double shareOfTime)
{
    private readonly StoppingRule _rule = request.Rule;
    private readonly SolverOptions? _options = request.Options is not { } given ? null : new()
    {
        Method = given.IsPaperMethod ? Method.Adaptive : given.Method,
        MaxRank = given.IsPaperMethod ? given.Rank : given.MaxRank,
        ReservedRank = given.ReservedRank,
        Threads = given.Threads,
        Seed = given.Seed,
    };

    private int _iterations;
    private long _products;

    /// <summary>A stage only prepares the final solve, so a slow one is not worth finishing.</summary>
    public int MaxSteps { get; init; } = 400;

    /// <summary>Otherwise a stage ends as soon as a short search finds no gap above its tolerance.</summary>
    public bool AreProven { get; init; } = true;

    /// <summary>The caller's, or the default where the caller asks for no proof.</summary>
    public double Tolerance => _rule.Tolerance > 0 ? _rule.Tolerance : StoppingRule.DefaultTolerance;

    public Deadline Deadline { get; } = new(request.Rule.TimeLimit, request.Cancellation);

    /// <summary>Whether the stages ended before their goal, as at the caller's limits or cancellation.</summary>
    public bool WasCutShort { get; set; }

    /// <summary>Solves one stage, by default to the caller's tolerance.</summary>
    /// <remarks>Unless the caller has a limit on the rank, a rank above the affordable one cancels the stage.</remarks>
    public (SolveResult Result, StoredMatrix<T> Solution) Solve<T>(
        Plan<T> stage, double? tolerance = null, int affordableRank = int.MaxValue)
        where T : unmanaged, INumberBase<T>
    {
        int steps = Math.Min(MaxSteps, _rule.MaxIterations ?? MaxSteps);
        var until = new StoppingRule
        {
            Tolerance = tolerance ?? Tolerance,
            NeedsNoProof = !AreProven,
            MaxIterations = steps,
            TimeLimit = shareOfTime * _rule.TimeLimit,
        };
        using Solver<T> solver = stage.Open(_options);
        using var watch = new RankWatch(_options?.MaxRank ?? affordableRank, request.Progress, request.Cancellation);
        SolveResult result =
            request.Progress is IJournalKeeper<T> keeper ? keeper.Journal.Run(solver, Run, WasInterrupted) : Run();
        (_iterations, _products) = (_iterations + result.Iterations, _products + result.GradientProducts);
        WasCutShort |= WasInterrupted(result) || result.Status == SolveStatus.Cancelled;
        return (result, new(solver.Solution));

        SolveResult Run() => solver.Solve(until.After(Deadline.Elapsed), watch, watch.Cancellation);

        bool WasInterrupted(SolveResult end) => end.Status == SolveStatus.TimeLimit
            || (end.Status == SolveStatus.Cancelled && request.Cancellation.IsCancellationRequested)
            || (end.Status == SolveStatus.IterationLimit && steps < MaxSteps);
    }

    /// <summary>A result with the work and the time of every stage so far.</summary>
    public SolveResult WithTotals(SolveResult result) =>
        result with { Iterations = _iterations, GradientProducts = _products, Elapsed = Deadline.Elapsed };
}
