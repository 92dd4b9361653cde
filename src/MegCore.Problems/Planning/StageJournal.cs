using System.Numerics;

namespace MegCore.Problems;

/// <summary>A listener to progress that also wants the stages written down.</summary>
internal interface IJournalKeeper<T> : IProgress<StepReport>
    where T : unmanaged, INumberBase<T>
{
    StageJournal<T> Journal { get; }
}

/// <summary>Where one stage got to.</summary>
/// <param name="Vectors">V, n×r.</param>
/// <param name="Weights">w.</param>
/// <param name="Trace">The stage's τ. It follows from the data and the stages before, so it tells them apart.</param>
/// <param name="End">How the stage ended, or null if it was interrupted.</param>
internal sealed record StageRecord<T>(
    T[] Vectors, double[] Weights, double Trace, (SolveStatus Status, double Objective)? End);

/// <summary>
/// The answers of the stages so far. Given those of an earlier run, a search makes the same choices again with no
/// solving, so it needs no saved state of its own. Stages only choose the problem, so no proof rests on them.
/// </summary>
internal sealed class StageJournal<T>(IEnumerable<StageRecord<T>> earlier)
    where T : unmanaged, INumberBase<T>
{
    // Taking up an X rounds it, and the next τ with it.
    private const double SameTrace = 1e-7;

    private readonly Queue<StageRecord<T>> _earlier = new(earlier);
    private readonly List<StageRecord<T>> _records = [];

    /// <summary>The solver of the stage that is under way.</summary>
    public Solver<T>? Running { get; private set; }

    public TraceConstraint? RunningConstraint => Running?.Constraint;

    /// <summary>The stages up to the first that has not ended.</summary>
    public StageRecord<T>[] Records =>
        Running is null || IsInterrupted ? [.. _records] : [.. _records, RecordOf(Running, result: null)];

    private bool IsInterrupted => _records is [.., { End: null }];

    /// <summary>Brings the solver to a stage's answer, by solving from wherever the earlier run got.</summary>
    public SolveResult Run(Solver<T> solver, Func<SolveResult> solve, Predicate<SolveResult> wasInterrupted)
    {
        if (Recall(solver) is { End: var (status, objective) } known)
        {
            _records.Add(known);
            return new() { Status = status, Objective = objective, Gap = double.NaN, Rank = known.Weights.Length };
        }

        Running = solver;
        SolveResult result = solve();
        Running = null;
        if (!IsInterrupted)
        {
            _records.Add(RecordOf(solver, wasInterrupted(result) ? null : result));
        }

        return result;
    }

    private static StageRecord<T> RecordOf(Solver<T> solver, SolveResult? result) => new(
        solver.Solution.Vectors.ToArray(),
        solver.Solution.Weights.ToArray(),
        solver.Constraint.Trace,
        result is { } end ? (end.Status, end.Objective) : null);

    private StageRecord<T>? Recall(Solver<T> solver)
    {
        if (!_earlier.TryDequeue(out StageRecord<T>? record)
            || Math.Abs(record.Trace - solver.Constraint.Trace) > SameTrace * solver.Constraint.Trace)
        {
            _earlier.Clear();
            return null;
        }

        solver.WarmStart(new(record.Vectors, solver.Solution.Order, record.Weights.Length), record.Weights);
        return record;
    }
}
