using System.Numerics.Tensors;
using MegCore.Certificates;
using MegCore.Driver;
using MegCore.Memory;
using MegCore.Methods;
using MegCore.Programs;
using MegCore.State;

namespace MegCore;

/// <summary>Solves a <see cref="SemidefiniteProgram"/> with no tuning, and proves a bound on its optimum.</summary>
/// <remarks>
/// It is a <see cref="Solver{T}"/> on an augmented Lagrangian, and the same rules hold for memory and threads.
/// </remarks>
public sealed class SdpSolver : IDisposable
{
    /// <summary>The tolerance of a <see cref="StoppingRule"/> that sets none.</summary>
    public const double DefaultTolerance = 1e-4;

    // Spare rank costs sweeps little, and they are slow to find that they need more.
    private const int StartingRank = 6, StartingRankOfSweeps = 16;

    // Some optimal X has a rank below √(2m) + 1, but a cap that low slows small programs, and linear ones most.
    private const int LeastCap = 128;

    private readonly ExclusiveUse _use = new("The solver is in use. Give each thread a solver of its own.");
    private readonly Strategy _strategy;
    private readonly Solver<double> _solver;

    /// <summary>Reserves all memory and starts the threads.</summary>
    /// <param name="program">The program.</param>
    /// <param name="traceBound">A bound on tr X. It is needed unless the constraints fix the trace.</param>
    /// <param name="options">
    /// The method must be the adaptive one. By default the rank is capped at 128 or just above √(2m), if that is more.
    /// </param>
    public SdpSolver(SemidefiniteProgram program, double? traceBound = null, SolverOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(program);
        Constraint = ChooseConstraint(program, traceBound);
        _strategy = new(new(program));
        _solver = new(_strategy.Objective, Constraint, Complete(options ?? new(), program), _strategy);
    }

    /// <summary>The trace that the constraints fix, or else the bound on it.</summary>
    public TraceConstraint Constraint { get; }

    /// <inheritdoc cref="Solver{T}.Solution"/>
    public FactoredMatrix<double> Solution => _solver.Solution;

    /// <summary>
    /// The y behind the last solve's bound, as a view that the next solve changes. Where the trace is fixed,
    /// Σ yₖ·Fₖ ⪰ F₀.
    /// </summary>
    public ReadOnlySpan<double> Multipliers
    {
        get
        {
            _solver.RequireReadable();
            return _strategy.Goal.Bound.Multipliers;
        }
    }

    /// <inheritdoc cref="Solver{T}.GradientProducts"/>
    internal long GradientProducts => _solver.GradientProducts;

    /// <summary>Steps on from the current X and y until the rule or the cancellation ends the solve.</summary>
    /// <param name="rule">
    /// When to stop. The answer is optimal when the infeasibility and gap/(1 + |bound| + |objective|) are both within
    /// the tolerance.
    /// </param>
    /// <param name="progress">Is called after each step, on the calling thread.</param>
    /// <param name="cancellation">Ends the solve as <see cref="SolveStatus.Cancelled"/>, with no exception.</param>
    public SdpResult Solve(
        StoppingRule rule = default, IProgress<StepReport>? progress = null, CancellationToken cancellation = default)
    {
        using ExclusiveUse.Scope scope = _use.Enter();
        SolveResult result = _solver.Solve(rule.WithDefault(DefaultTolerance), progress, cancellation);
        return new()
        {
            Status = result.Status,
            Objective = _strategy.Objective.Loss.Objective,
            Bound = _strategy.Goal.Bound.Value,
            Infeasibility = _strategy.Objective.Infeasibility,
            Gap = result.Gap,
            Rank = result.Rank,
            Iterations = result.Iterations,
            GradientProducts = result.GradientProducts,
            Elapsed = result.Elapsed,
        };
    }

    /// <summary>Takes one step, with no bound.</summary>
    public StepReport Step()
    {
        using ExclusiveUse.Scope scope = _use.Enter();
        return _solver.Step();
    }

    /// <summary>Moves to V·diag(w)·Vᵀ, as <see cref="Solver{T}.WarmStart"/> does, and to y.</summary>
    /// <param name="vectors">V, n×r.</param>
    /// <param name="weights">w.</param>
    /// <param name="multipliers">y. Without them much of the benefit is lost.</param>
    public void WarmStart(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, ReadOnlySpan<double> multipliers = default)
    {
        using ExclusiveUse.Scope scope = _use.Enter();
        if (!multipliers.IsEmpty)
        {
            Require.Length(multipliers.Length, _strategy.Objective.Program.ConstraintCount, nameof(multipliers));
            Require.Finite(multipliers);
        }

        _solver.WarmStart(vectors, weights);
        _strategy.Method.SetMultipliers(multipliers);
    }

    /// <summary>
    /// Copies the y that the steps have reached, for a later <see cref="WarmStart"/>. A progress callback may call it.
    /// Unlike <see cref="Multipliers"/>, it proves no bound.
    /// </summary>
    public void CopyCurrentMultipliers(Span<double> destination)
    {
        _solver.RequireReadable();
        AugmentedLagrangian loss = _strategy.Objective.Loss;
        Require.Length(destination.Length, _strategy.Objective.Program.ConstraintCount, nameof(destination));
        TensorPrimitives.Multiply(loss.Derivatives[1..], loss.CostUnit, destination);
    }

    /// <inheritdoc cref="Solver{T}.Dispose"/>
    public void Dispose()
    {
        using ExclusiveUse.Scope scope = _use.Enter();
        _solver.Dispose();
    }

    private static TraceConstraint ChooseConstraint(SemidefiniteProgram program, double? traceBound)
    {
        if (traceBound is { } bound)
        {
            Require.PositiveAndFinite(bound, nameof(traceBound));
        }

        // A fixed trace that is not positive lies within every bound.
        return program.FixedTrace is > 0 and double trace && !(trace > traceBound) ? TraceConstraint.EqualTo(trace)
            : traceBound is not null || program.FixedTrace is not null ? TraceConstraint.AtMost(traceBound ?? 1)
            : throw new ArgumentException("The constraints do not fix tr X, so it needs a bound.", nameof(traceBound));
    }

    private static SolverOptions Complete(SolverOptions options, SemidefiniteProgram program)
    {
        if (options.Method != Method.Adaptive)
        {
            throw new ArgumentException("Semidefinite programs need the adaptive method.", nameof(options));
        }

        int enough = Math.Max(Math.Max(options.Rank ?? 1, LeastCap), (int)Math.Sqrt(2.0 * program.ConstraintCount) + 3);
        int room = program.Order - (program.NullSpace?.Basis.Columns ?? 0);
        int max = Math.Min(room, options.MaxRank ?? enough);
        options.Validate(TraceConstraint.EqualTo(1));
        return options with
        {
            Rank = Math.Min(max, options.Rank ?? (program.FixedDiagonal is null ? StartingRank : StartingRankOfSweeps)),
            UsefulRank = max,
        };
    }

    private sealed class Strategy(LagrangianObjective objective) : IStrategy<double>
    {
        public LagrangianObjective Objective => objective;

        public LagrangianMethod Method { get; private set; } = null!;

        public DualityGoal Goal { get; private set; } = null!;

        public (IMethod<double> Method, IGoal Goal) Create(RayleighRitz<double> at, GapCertificate<double> certificate)
        {
            (Method, Goal) = (new(at.Work, at.Constraint, objective), new(at, certificate, objective));
            return objective.Program.FixedDiagonal is { } diagonal && !at.Constraint.IsBound
                ? (new MixingMethod(at.Work, diagonal, Method), Goal)
                : (Method, Goal);
        }
    }
}
