using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Objectives;
using MegCore.Solvers.Certificates;
using MegCore.Solvers.Methods;

namespace MegCore.Solvers;

/// <summary>
/// The parts of one solver, wired together, and the work of bringing them up to date with the objective.
/// </summary>
internal sealed class Engine<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Starter<T> _starter;
    private readonly BlockEigensolver<T> _eigensolver;
    private bool _hasStart;

    public Engine(
        ObjectiveBase<T> objective,
        TraceConstraint constraint,
        SolverOptions options,
        IStrategy<T>? strategy,
        Arena arena,
        Workers workers)
    {
        int n = objective.Order;
        var work = new Workspace<T>(n, options.IsDenseAt(n), arena, workers, unchecked((ulong)options.Seed));
        bool formsGradient = work.IsDense && options.Method != MegCore.Method.Adaptive && !options.IsStochastic;
        var oracle = new Oracle<T>(objective, options.IsStochastic ? CreateEstimator(objective, options) : null, work)
        {
            Memory = formsGradient ? GradientMemory<T>.For(objective, work) : null,
        };
        Position = new(work, oracle, constraint, formsGradient);
        Certificate = new(Position);
        Scale = new(Position);
        _eigensolver = new(work);
        _starter = new(Position);

        int rank = options.Method == MegCore.Method.Exact ? n : Math.Min(n, options.Rank ?? 1);
        if (options.Method == MegCore.Method.Adaptive)
        {
            int most = Math.Min(n, options.UsefulRank ?? options.MaxRank ?? n);
            var ranks = new RankBudget<T>(Position, options.Rank, most);

            // Beside a barrier the gap overstates f − f* by orders of magnitude.
            (Method, Goal) = strategy?.Equip(Position, _starter, ranks, Certificate)
                ?? (new AdaptiveMethod<T>(Position, _starter, ranks), GoalFor(1, anyFallCounts: objective.IsBarrier));
            ranks.Reserve(options.ReservedRank ?? options.MaxRank);
        }
        else
        {
            LowRankUpdate = options.Method == MegCore.Method.Exact ? null : new(Position, _eigensolver, options);
            IUpdate update = LowRankUpdate is null ? new ExactUpdate<T>(Position) : LowRankUpdate;
            Method = new PaperMethod<T>(Position, _starter, update, options);
            LowRankUpdate?.Reserve();

            // Under a tail, f never ceases to fall.
            Goal = GoalFor(Method.StepsPerSurvey, anyFallCounts: false);
        }

        // There is a feasible X to read from the first moment.
        _starter.PlaceRandom(rank, rank);
    }

    public Position<T> Position { get; }

    public IMethod Method { get; }

    public IGoal Goal { get; }

    public GapCertificate<T> Certificate { get; }

    public ProblemScale<T> Scale { get; }

    public LowRankUpdate<T>? LowRankUpdate { get; }

    public void WarmStart(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights)
    {
        _starter.Place(vectors, weights, Method);
        _hasStart = true;
    }

    /// <summary>
    /// Does what a step needs after a change. A stochastic one needs no pass over the data, only a start.
    /// </summary>
    public void PrepareToStep()
    {
        if (!_hasStart || Method.StepsPerSurvey == 1)
        {
            Synchronize();
        }
    }

    /// <summary>Evaluates and surveys afresh, trusting nothing that was computed from the objective before.</summary>
    public void Synchronize()
    {
        double? before = Position.IsSurveyed ? Position.Current.Value : null;
        Position.Oracle.Memory?.Forget();
        Scale.Update();
        if (!_hasStart || !Position.TryRefresh())
        {
            StartCold();
        }

        Method.ForgetValues(hasChanged: before is { } value && value != Position.Current.Value);
        if (Position.Oracle.Objective.HasUserCode)
        {
            Position.Oracle.RequireHermitian(typicalNorm: Scale.Value / Position.Constraint.Trace);
        }
    }

    /// <summary>
    /// The distance from the lowest eigenvalue of the gradient to the (r + 1)-th. It spoils the survey.
    /// </summary>
    public double? EstimateEigengap()
    {
        Iterate<T> scratch = Position.Trial;
        scratch.CopyFrom(Position.Current);
        if (scratch.Rank == scratch.Width)
        {
            return null;
        }

        _eigensolver.Solve(Position.Oracle, scratch.Block, scratch.Rank + 1, tolerance: 1e-6);
        return _eigensolver.Values[scratch.Rank] - _eigensolver.Values[0];
    }

    /// <summary>The lowest eigenpairs of the gradient, no more of them than the rank. It spoils the survey.</summary>
    public void FindLowestGradientPairs(Block<T> vectors, Span<double> values)
    {
        Iterate<T> scratch = Position.Trial;
        scratch.CopyFrom(Position.Current);
        _eigensolver.Solve(Position.Oracle, scratch.Block, values.Length, tolerance: 1e-8);
        scratch.Block.SliceColumns(0, values.Length).CopyTo(vectors);
        _eigensolver.Values[..values.Length].CopyTo(values);
    }

    private static ObjectiveBase<T> CreateEstimator(ObjectiveBase<T> objective, SolverOptions options)
    {
        var random = new Random((int)(new RandomStream(unchecked((ulong)options.Seed)).NextBits() >> 33));
        ObjectiveBase<T> estimator = objective.CreateEstimator(options.BatchSize, random)
            ?? throw new ArgumentException("Mini-batches need a built-in objective or an IStochasticObjective.");
        estimator.Reserve(options.Threads);
        return estimator;
    }

    private GapGoal<T> GoalFor(int stepsPerSurvey, bool anyFallCounts) =>
        new(Position, Certificate, Scale, new(Math.Max(100, 20 * stepsPerSurvey), anyFallCounts));

    private void StartCold()
    {
        // If the objective throws half way, the next call must start again.
        _hasStart = false;
        _hasStart = TryStartOnAxis() || Method.TryStartCold();
        if (!_hasStart)
        {
            throw new ObjectiveException(
                "The objective is infinite at every starting point tried. Lower the trace, or give a warm start.");
        }
    }

    /// <summary>
    /// With no scale, as when all observations are 0, only an exact optimum passes. This X often is one.
    /// </summary>
    private bool TryStartOnAxis()
    {
        if (Scale.Value > 0 || double.IsInfinity(Position.Oracle.Objective.LowerBound))
        {
            return false;
        }

        _starter.PlaceOnAxis(Method);
        return Position.TryRefresh() && Position.TrivialGap == 0;
    }
}
