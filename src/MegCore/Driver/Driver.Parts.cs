using MegCore.Algebra;
using MegCore.Certificates;
using MegCore.Eigen;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Driver;

// The parts of one solver, and how the options choose them.
internal sealed partial class Driver<T>
{
    // An evaluation takes a few passes over the data, so stochastic steps make this many passes between two.
    private const double PassesPerEvaluation = 16, FewestBatches = 256, MostBatches = 1e7;

    private readonly Oracle<T> _oracle;
    private readonly RayleighRitz<T> _ritz;
    private readonly StartingPoint<T> _start;
    private readonly ProblemScale<T> _scale;
    private readonly GapCertificate<T> _certificate;
    private readonly ObjectiveCheck<T>? _check;
    private readonly BlockEigensolver<T>? _eigensolver;
    private readonly GradientSpectrum<T>? _spectrum;
    private readonly LowRankUpdate<T>? _lowRank;
    private readonly IMethod<T> _method;
    private readonly IGoal _goal;
    private readonly RankPolicy<T> _ranks;
    private readonly int _stepsPerEvaluation;

    public Driver(
        ObjectiveBase<T> objective,
        TraceConstraint constraint,
        SolverOptions options,
        IStrategy<T>? strategy,
        Workspace<T> work)
    {
        _oracle = new(objective, options.IsStochastic ? CreateEstimator(objective, options) : null, work);
        _oracle.Traits.Validate(work.Order);
        (_current, _spare, _best) = (new(_oracle), new(_oracle), new(_oracle));
        (_ritz, _start, _scale) = (new(_oracle, constraint), new(work, constraint), new(_oracle, constraint));
        _certificate = new(_ritz, _oracle.Traits);
        _check = options.CheckObjective && objective.UserTerm is { } term ? new(term, _oracle, constraint) : null;
        _stepsPerEvaluation = !options.IsStochastic ? 1
            : (int)Math.Clamp(PassesPerEvaluation * _oracle.BatchesPerPass, FewestBatches, MostBatches);
        if (strategy is not null)
        {
            (_method, _goal) = strategy.Create(_oracle, _ritz, _certificate);
        }
        else
        {
            _eigensolver = new(work);
            _spectrum = new(work, _eigensolver);
            _lowRank = options.Method is Method.LowRank or Method.Stochastic
                ? new(_oracle, constraint, _eigensolver, options)
                : null;
            _method = options.IsPaperMethod
                ? new PaperMethod<T>(
                    _oracle, constraint, _lowRank ?? (IUpdate<T>)new ExactUpdate<T>(work, constraint), options)
                : new AdaptiveMethod<T>(
                    _oracle, constraint, takesFactorSteps: options.Method == Method.Adaptive,
                    RankPolicy<T>.Wanted(options));
            Patience patience = options.IsPaperMethod ? Patience.UnderTail(_stepsPerEvaluation) : Patience.ForDescent;
            _goal = new GapGoal<T>(_ritz, _certificate, _scale, patience);
        }

        // Every buffer has been declared by now, so memory can be reserved.
        _ranks = new(_ritz, options, _oracle.Traits);
        work.Arena.Reserve(_lowRank?.Width ?? 0);
        objective.ReserveWidth(work.Arena.Width);

        // There is a feasible X to read from the first moment.
        _start.SetRandom(_current, _ranks.First, _ranks.First);
        _ritz.MoveTo(_current);
    }

    public Workspace<T> Work => _oracle.Work;

    public TraceConstraint Constraint => _ritz.Constraint;

    public long Products => _oracle.Gradient.Products;

    public StepCertificate? StepCertificate => _lowRank?.Certificate;

    public GradientSpectrum<T> Spectrum => _spectrum!;

    private static ObjectiveBase<T> CreateEstimator(ObjectiveBase<T> objective, SolverOptions options)
    {
        var random = new Random((int)(new RandomStream(unchecked((ulong)options.Seed)).NextBits() >> 33));
        ObjectiveBase<T> estimator = objective.CreateEstimator(options.BatchSize, random)
            ?? throw new ArgumentException("Mini-batches need a built-in objective or an IStochasticObjective.");
        estimator.Reserve(options.Threads);
        return estimator;
    }
}
