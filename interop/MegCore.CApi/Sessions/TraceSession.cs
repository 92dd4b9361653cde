using System.Numerics;
using System.Runtime.InteropServices;
using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>
/// A problem whose only constraint is on the trace. It either opens its solver at set-up, or has a choice to make
/// first. That takes solves of its own, so it waits for the first solve, whose limits and cancellation cover it.
/// </summary>
internal abstract class TraceSession<T>(SolverOptions options) : Session
    where T : unmanaged, INumberBase<T>
{
    private Solver<T>? _solver;
    private bool _hasPoint;
    private StoredMatrix<T>? _waitingStart;

    protected abstract int Order { get; }

    /// <summary>Whether the next solve must call <see cref="Prepare"/>.</summary>
    protected bool MustPrepare { get; set; } = true;

    /// <summary>What the solver was opened on.</summary>
    protected Plan<T>? Plan { get; private set; }

    /// <summary>How the last solve ended, until X or the data changes.</summary>
    protected SolveResult? LastResult
    {
        get;
        set => (field, Revision) = (value, Revision + 1);
    }

    /// <summary>It changes whenever X or the data does.</summary>
    protected long Revision { get; private set; }

    protected bool HasPoint => _hasPoint;

    protected Solver<T> Solver => _solver!;

    protected FactoredMatrix<T> Solution => _hasPoint ? Solver.Solution : throw NoAnswer("Solve or step first.");

    public sealed override unsafe void WarmStart(Start start)
    {
        FactoredMatrix<T> x = start.Multipliers is null
            ? start.Matrix<T>(Order)
            : throw new ArgumentException("Only a semidefinite program takes multipliers.");
        if (!MustPrepare)
        {
            Solver.WarmStart(x.Vectors, x.Weights);
            (_hasPoint, _waitingStart, LastResult) = (true, null, null);
            return;
        }

        // There is no solver yet to refuse it.
        RequireUsable(MemoryMarshal.Cast<T, double>(x.Vectors.Elements), x.Weights);
        _waitingStart = new(x);
    }

    public sealed override StepReport Step(SolveRequest request)
    {
        LastResult = null;
        StepReport report = Prepared(request).Step();
        _hasPoint = true;
        return report;
    }

    public sealed override Result Solve(SolveRequest request)
    {
        LastResult = null;
        Solver<T> solver = Prepared(request);
        (_hasPoint ? null : FindStart(request with { Options = options }))?.ApplyTo(solver);
        SolveResult result = request.Solve(solver);
        (_hasPoint, LastResult) = (true, result);
        return Answer(request, result.Status, result.Rank, result.Iterations, result.Objective, result.Gap);
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => output.Factors(name, Solution)
        || (name is "trace" && output.Number(Plan!.Constraint.Trace))
        || (name is "trace_is_bound" && output.Flag(Plan!.Constraint.IsBound));

    public sealed override void Dispose() => _solver?.Dispose();

    /// <summary>Makes the choices that were left open. A problem that opens its solver at set-up has none.</summary>
    protected virtual Plan<T> Prepare(SolveRequest request) => Plan!;

    /// <summary>For a solver that is open but has no X yet: a better start for a solve than a random one.</summary>
    protected virtual StoredMatrix<T>? FindStart(SolveRequest request) => null;

    protected void Open(IObjective<T> objective, TraceConstraint constraint) => Open(new(objective, constraint));

    /// <summary>
    /// Replaces the solver by one that goes on from the same X, unless there is a better start. If that fails, the old
    /// one stays.
    /// </summary>
    protected void Open(Plan<T> plan, StoredMatrix<T>? start = null)
    {
        start ??= _hasPoint ? new(Solution) { IsProvisional = true } : null;
        Solver<T> next = plan.Open(options, start);
        _solver?.Dispose();
        (_solver, Plan, MustPrepare, _hasPoint) = (next, plan, false, (start ?? plan.Start) is not null);
    }

    protected static TraceConstraint Constrain(double trace, bool isBound) =>
        isBound ? TraceConstraint.AtMost(trace) : TraceConstraint.EqualTo(trace);

    private static void RequireUsable(ReadOnlySpan<double> vectors, ReadOnlySpan<double> weights)
    {
        Require.Finite(weights);
        if (weights.ContainsAnyInRange(double.MinValue, -double.Epsilon))
        {
            throw new ArgumentException("A weight is negative.", nameof(weights));
        }

        Require.Finite(vectors);
    }

    private Solver<T> Prepared(SolveRequest request)
    {
        Plan<T>? plan = MustPrepare
            ? Prepare(request with { Options = options, HasStart = _hasPoint || _waitingStart is not null })
            : null;

        // A start that is refused fails one call, and not every later one.
        (StoredMatrix<T>? start, _waitingStart) = (_waitingStart, null);
        if (plan is not null)
        {
            Open(plan, start);

            // A choice that was cancelled gives this solve an answer, but is not one to keep.
            MustPrepare = request.Cancellation.IsCancellationRequested;
        }
        else if (start is not null)
        {
            start.ApplyTo(Solver);
            _hasPoint = true;
        }

        return Solver;
    }
}
