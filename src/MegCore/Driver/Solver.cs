using System.Numerics;
using MegCore.Blas;
using MegCore.Driver;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore;

/// <summary>Minimises a convex f(X) over the X ⪰ 0 of a given trace, and proves how good its answer is.</summary>
/// <remarks>
/// Build it once and use it many times: no call allocates until the rank passes
/// <see cref="SolverOptions.ReservedRank"/>. It serves one caller at a time. Whatever a call throws, X stays feasible.
/// </remarks>
/// <typeparam name="T"><see cref="double"/> for symmetric X, or <see cref="Complex"/> for Hermitian X.</typeparam>
public sealed class Solver<T> : IDisposable
    where T : unmanaged, INumberBase<T>
{
    private readonly ExclusiveUse _use = new("The solver is in use. Give each thread a solver of its own.");
    private readonly ObjectiveBase<T> _objective;
    private readonly Arena _arena = new();
    private readonly Workers _workers;
    private readonly Driver<T> _driver;
    private readonly TimeProvider? _clock;
    private bool _canStep;
    private bool _isDisposed;
    private long _steps;

    /// <summary>Reserves all memory and starts the threads. It does not yet call the objective.</summary>
    /// <exception cref="InsufficientMemoryException">The reserved rank does not fit in memory.</exception>
    /// <exception cref="OpenBlasLoadException">No working OpenBLAS was found.</exception>
    public Solver(IObjective<T> objective, TraceConstraint constraint, SolverOptions? options = null)
        : this(objective, constraint, options, strategy: null)
    {
    }

    internal Solver(
        IObjective<T> objective, TraceConstraint constraint, SolverOptions? options, IStrategy<T>? strategy)
    {
        ArgumentNullException.ThrowIfNull(objective);
        ArgumentNullException.ThrowIfNull(constraint);
        if (typeof(T) != typeof(double) && typeof(T) != typeof(Complex))
        {
            throw new NotSupportedException($"The scalar must be double or Complex, not {typeof(T).Name}.");
        }

        options ??= new SolverOptions();
        options.Validate(constraint);
        OpenBlas.EnsureLoaded();
        _ = Simd.Path;
        SolverMetrics.Publish();

        _clock = options.Clock;
        _objective = ObjectiveBase<T>.From(objective);
        _workers = new Workers(options.Threads, options.SmallestPart);
        try
        {
            using ExclusiveUse.Scope scope = _objective.Enter(_workers, out _);
            _objective.Reserve(options.Threads);
            int n = _objective.Order;
            var work = new Workspace<T>(n, options.IsDenseAt(n), _arena, _workers, unchecked((ulong)options.Seed));
            _driver = new(_objective, constraint, options, strategy, work);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Ends the threads of a solver that was never disposed.</summary>
    ~Solver() => _workers?.Dispose();

    /// <summary>X, as a view of the solver's memory that the next call changes.</summary>
    public FactoredMatrix<T> Solution
    {
        get
        {
            RequireReadable();
            return _driver.X.Matrix;
        }
    }

    /// <summary>The paper's certificate of the last step of Algorithm 2, or null if there was none.</summary>
    public StepCertificate? StepCertificate => _driver.StepCertificate;

    internal TraceConstraint Constraint => _driver.Constraint;

    /// <summary>All products with the gradient so far, by which tests can tell the time.</summary>
    internal long GradientProducts => _driver.Products;

    /// <summary>Steps on from the current X until the rule or the cancellation ends the solve.</summary>
    /// <param name="rule">When to stop.</param>
    /// <param name="progress">
    /// Is called after each step, on the calling thread. It may read <see cref="Solution"/>.
    /// </param>
    /// <param name="cancellation">Ends the solve as <see cref="SolveStatus.Cancelled"/>, with no exception.</param>
    /// <exception cref="ObjectiveException">The objective or its gradient was NaN, say.</exception>
    public SolveResult Solve(
        StoppingRule rule = default, IProgress<StepReport>? progress = null, CancellationToken cancellation = default)
    {
        SolveResult result = SolveUnrecorded(rule, progress, cancellation);
        if (!rule.NeedsNoProof)
        {
            SolverMetrics.RecordSolve(result.Status, result.Elapsed, result.Iterations);
        }

        return result;
    }

    /// <summary>Takes one step, with no certificate.</summary>
    public StepReport Step()
    {
        using Call call = Begin();
        if (!call.IsUpToDate)
        {
            _driver.PrepareToStep();
        }

        StepReport report = _driver.TryStep(++_steps)!.Value;
        _canStep = true;
        return report;
    }

    /// <summary>A proven bound on f(X) − f* at the current X, normally within 10% of the exact gap.</summary>
    /// <param name="timeLimit">After this long, the looser bound that has been proven so far is returned.</param>
    public double Certify(TimeSpan? timeLimit = null)
    {
        using Call call = Begin(new Deadline(timeLimit, CancellationToken.None, _clock));
        double gap = _driver.Certify();
        _canStep = true;
        return gap;
    }

    /// <summary>
    /// The distance from the lowest eigenvalue of ∇f(X) to the (r + 1)-th, or null at full rank. Where it is well
    /// above 0, strict complementarity holds and convergence is fast.
    /// </summary>
    /// <param name="timeLimit">After this long, the estimate so far is returned.</param>
    public double? EstimateEigengap(TimeSpan? timeLimit = null)
    {
        using Call call = Begin(new Deadline(timeLimit, CancellationToken.None));
        _driver.Synchronize();
        return _driver.Spectrum.EstimateEigengap(_driver.X);
    }

    /// <summary>Moves to V·diag(w)·V*, scaled to a feasible trace and cut to the largest rank allowed.</summary>
    /// <param name="vectors">V, n×r. Its columns need not be orthonormal.</param>
    /// <param name="weights">w, in any order and none negative.</param>
    public void WarmStart(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights)
    {
        using Call call = Begin();
        _driver.WarmStart(vectors, weights);
    }

    /// <summary>
    /// Tells <see cref="Step"/> that your own objective has changed, or was evaluated elsewhere. The other calls, and
    /// the built-in objectives, do not need it.
    /// </summary>
    public void ObjectiveChanged() => Begin().Dispose();

    /// <summary>Ends the threads and frees the memory.</summary>
    public void Dispose()
    {
        if (!_isDisposed)
        {
            using ExclusiveUse.Scope scope = _use.Enter();
            _isDisposed = true;
            _workers.Dispose();
            _arena.Dispose();
            GC.SuppressFinalize(this);
        }
    }

    /// <summary>A solve that the metrics do not count, since it is part of another.</summary>
    internal SolveResult SolveUnrecorded(
        StoppingRule rule, IProgress<StepReport>? progress, CancellationToken cancellation)
    {
        rule.Validate(cancellation.CanBeCanceled);
        using Call call = Begin(new Deadline(rule.TimeLimit, cancellation, _clock));
        SolveResult result = _driver.Solve(rule, progress);
        _steps += result.Iterations;
        _canStep = true;
        return result;
    }

    internal void RequireReadable()
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        _use.RequireNoOtherThread();
    }

    internal void FindLowestGradientPairs(Block<T> vectors, Span<double> values)
    {
        using Call call = Begin();
        _driver.Synchronize();
        _driver.Spectrum.FindLowestPairs(_driver.X, vectors, values);
    }

    /// <summary>
    /// Claims the solver and its objective. Unless the call says otherwise, the next step starts afresh.
    /// </summary>
    private Call Begin(Deadline deadline = default)
    {
        ExclusiveUse.Scope solver = _use.Enter();
        try
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            var call =
                new Call(this, solver, _objective.Enter(_workers, out bool isUnchanged), isUnchanged && _canStep);
            (_canStep, _driver.Work.Deadline) = (false, deadline);
            return call;
        }
        catch
        {
            solver.Dispose();
            throw;
        }
    }

    private readonly ref struct Call(
        Solver<T> owner, ExclusiveUse.Scope solver, ExclusiveUse.Scope objective, bool isUpToDate)
    {
        private readonly ExclusiveUse.Scope _solver = solver, _objective = objective;

        public bool IsUpToDate => isUpToDate;

        public void Dispose()
        {
            _objective.Dispose();
            _solver.Dispose();

            // No finalizer may run while the call uses the threads and the memory.
            GC.KeepAlive(owner);
        }
    }
}
