using System.Numerics;
using MegCore.Algebra;
using MegCore.CApi.Abi;
using MegCore.Solvers;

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
    private (T[] Vectors, double[] Weights)? _waitingStart;

    protected SolverOptions Options => options;

    protected abstract int Order { get; }

    /// <summary>Whether the next solve must call <see cref="Prepare"/>.</summary>
    protected bool MustPrepare { get; set; } = true;

    protected bool HasWarmStart => _waitingStart is not null;

    /// <summary>Whether there is an X that was solved for or given.</summary>
    protected bool HasPoint => _hasPoint;

    protected Solver<T> Solver => _solver!;

    protected FactoredMatrix<T> Solution => _hasPoint ? Solver.Solution : throw NoAnswer("Solve or step first.");

    public sealed override unsafe void WarmStart(Start start)
    {
        FactoredMatrix<T> x = start.Multipliers is null
            ? start.Matrix<T>(Order)
            : throw new ArgumentException("Only a semidefinite program takes multipliers.");
        if (MustPrepare)
        {
            Starter<T>.Validate(x.Vectors, x.Weights, Order);
            Require.Finite(x.Vectors.Elements.Reals(), "vectors");
            _waitingStart = (x.Vectors.ToArray(), x.Weights.ToArray());
        }
        else
        {
            MoveTo(x.Vectors, x.Weights);
        }
    }

    public sealed override StepReport Step(Request request)
    {
        StepReport report = Prepared(request).Step();
        _hasPoint = true;
        return report;
    }

    public sealed override Result Solve(Request request)
    {
        SolveResult result = Prepared(request).Solve(request.Rule, request.Progress, request.Cancellation);
        _hasPoint = true;
        return request.Answer(result.Status, result.Rank, result.Iterations, result.Objective, result.Gap);
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => output.Factors(name, Solution);

    public sealed override void Dispose() => _solver?.Dispose();

    /// <summary>Makes the choices that were left open, opens the solver, and returns any start that it found.</summary>
    protected virtual (T[] Vectors, double[] Weights)? Prepare(Request request) => null;

    /// <summary>Replaces the solver by one that goes on from the same X. If that fails, the old one stays.</summary>
    protected void Open(IObjective<T> objective, TraceConstraint constraint)
    {
        Solver<T>? spare = new(objective, constraint, options);
        try
        {
            if (_hasPoint)
            {
                spare.WarmStart(Solution.Vectors, Solution.Weights);
            }

            (_solver, spare, MustPrepare) = (spare, _solver, false);
        }
        finally
        {
            spare?.Dispose();
        }
    }

    protected static TraceConstraint Constrain(double trace, bool isBound) =>
        isBound ? TraceConstraint.AtMost(trace) : TraceConstraint.EqualTo(trace);

    private Solver<T> Prepared(Request request)
    {
        if (MustPrepare)
        {
            (T[], double[])? found = Prepare(request);

            // A choice that was cancelled gives this solve an answer, but is not one to keep.
            MustPrepare = request.Cancellation.IsCancellationRequested;
            _waitingStart ??= found;
        }

        if (_waitingStart is var (vectors, weights))
        {
            _waitingStart = null;
            MoveTo(new(vectors, Order, weights.Length), weights);
        }

        return Solver;
    }

    private void MoveTo(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights)
    {
        Solver.WarmStart(vectors, weights);
        (_hasPoint, _waitingStart) = (true, null);
    }
}
