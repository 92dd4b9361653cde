using System.Numerics;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// Takes some mirror steps and a factor step in turns. The mirror steps' turn doubles if they lowered f more for their
/// cost, and otherwise halves. Costs come from a model, as a clock would make the steps unrepeatable.
/// </summary>
internal sealed class AdaptiveMethod<T> : IMethod<T>
    where T : unmanaged, INumberBase<T>
{
    // Mirror steps come first: one to find the curvature, and from a random start another to find the subspace.
    private const int WarmOpening = 1, ColdOpening = 2;

    // A factor step is short while the rank is unsettled, and grows whenever it has used its whole turn.
    private const int FirstFactorPasses = 8, LongestTurn = 256;
    private const double TurnGrowth = 1.5;

    // A mirror step adds only the few components that the guards have found. Where the descent outside V is this share
    // of G's spread many more are missing, and the factor step takes up a rise in rank of more than a few at once.
    private const double Steep = 0.05;
    private const int FewComponents = 4;

    // Balancing costs about a mirror step. It is looked at this seldom, and done if it promises this share of one.
    private const double PassesBetweenBalancings = 16, WorthBalancing = 0.1;

    private readonly Oracle<T> _oracle;
    private readonly MirrorMethod<T> _mirror;
    private readonly FactorMethod<T>? _factor;
    private readonly Balancing<T>? _balancing;
    private int _mirrorSteps, _mirrorStepsLeft, _factorPasses, _lastRank;
    private double _lowest, _lastGain, _factorRate, _mirrorGain, _mirrorCost, _passesSinceBalancing;
    private bool _hasFactorStep;

    public AdaptiveMethod(Oracle<T> oracle, TraceConstraint constraint, bool takesFactorSteps, int reservedRank)
    {
        var factorization = new Factorization<T>(oracle.Work);
        (_oracle, _mirror) = (oracle, new(oracle.Work, oracle.Traits));
        _factor = takesFactorSteps ? new(oracle, constraint, factorization, reservedRank) : null;
        _balancing = oracle.Traits.BlockHeight is { } height ? new(oracle.Work, factorization, height) : null;
    }

    public MethodKind Kind => MethodKind.Descent;

    public double Passes { get; private set; }

    public void Start(Iterate<T> x, bool isRandom)
    {
        _mirror.Restart();
        (_mirrorSteps, _factorPasses, _factorRate, _hasFactorStep) = (1, FirstFactorPasses, 0, false);
        (_mirrorStepsLeft, _passesSinceBalancing) = (isRandom ? ColdOpening : WarmOpening, 0);
    }

    public void ForgetValues(bool hasChanged)
    {
        _mirror.ForgetValues();
        (_lowest, _mirrorGain, _mirrorCost) = (double.PositiveInfinity, 0, 0);
    }

    public double? Propose(RayleighRitz<T> at, StepRequest request, Iterate<T> next)
    {
        // A later solve begins where an earlier one has found the rank and the curvature.
        if (request is { PassesSoFar: 0, Reduction: > 0 } && _hasFactorStep)
        {
            (_mirrorSteps, _mirrorStepsLeft) = (1, 0);
        }

        (Passes, _lowest) = (1, Math.Min(_lowest, at.Value));
        double? value = TryWidening(at, request, next) ?? TryBalancing(at, next) ?? TryFactorStep(at, request, next)
            ?? TakeMirrorStep(at, request, next);
        (_lastGain, _passesSinceBalancing, _lastRank) = (GainAt(value), _passesSinceBalancing + Passes, request.Rank);
        return value;
    }

    private double GainAt(double? value) => Math.Max(0, _lowest - value ?? 0);

    private double? TryWidening(RayleighRitz<T> at, StepRequest request, Iterate<T> next)
    {
        // Only a factor step leaves the descent outside V in plain view.
        bool followsFactorStep = _hasFactorStep && _mirrorStepsLeft == _mirrorSteps;
        if (!followsFactorStep || request.Rank <= _lastRank + FewComponents || at.X.Rank == 0 || at.Space.IsGuessed
            || !(at.DualInfeasibility() > Steep * at.Spread))
        {
            return null;
        }

        double? value = _factor!.ProposeWider(at, request, FirstFactorPasses, _mirror.Curvature, next);
        (Passes, _mirrorSteps, _mirrorStepsLeft) = (Passes + _factor.Passes, 1, 1);
        _mirror.ForgetValues();

        // After a failure the gradient is that of another point, and only a mirror step can do without it.
        return value ?? TakeMirrorStep(at, request, next);
    }

    private double? TryBalancing(RayleighRitz<T> at, Iterate<T> next)
    {
        if (_balancing is null || at.X.Rank == 0 || _passesSinceBalancing < PassesBetweenBalancings)
        {
            return null;
        }

        _passesSinceBalancing = 0;
        return _balancing.Propose(at, leastGain: WorthBalancing * _lastGain, next);
    }

    private double? TryFactorStep(RayleighRitz<T> at, StepRequest request, Iterate<T> next)
    {
        // It cannot raise the rank, so it waits while that is allowed and offers the steeper descent.
        if (_factor is null || _mirrorStepsLeft > 0 || at.X.Rank == 0
            || (request.Rank > at.X.Rank && at.DualInfeasibility() > at.StationarityResidual(isWeighted: false)))
        {
            return null;
        }

        double? value = _factor.Propose(at, request, _factorPasses, _mirror.Curvature, next);
        (Passes, _hasFactorStep) = (Passes + _factor.Passes, true);
        double rate = GainAt(value) / (MirrorCost(at) + (_factor.Passes * PassCost(at)));
        bool hasLost =
            value is null || (_mirrorGain > at.Noise && _mirrorGain / _mirrorCost > Math.Max(rate, _factorRate));
        _mirrorSteps = Math.Clamp(hasLost ? 2 * _mirrorSteps : _mirrorSteps / 2, 1, LongestTurn);
        if (_factor.Passes >= _factorPasses)
        {
            _factorPasses = Math.Min(LongestTurn, (int)(TurnGrowth * _factorPasses));
        }

        (_mirrorStepsLeft, _factorRate, _mirrorGain, _mirrorCost) = (_mirrorSteps, rate, 0, 0);
        _mirror.ForgetValues();
        return value;
    }

    private double? TakeMirrorStep(RayleighRitz<T> at, StepRequest request, Iterate<T> next)
    {
        double? value = _mirror.Propose(at, request.Rank, next);

        // The first half of a turn collects what the factor step left, and tells little of what would follow.
        if (2 * (_mirrorStepsLeft = Math.Max(0, _mirrorStepsLeft - 1)) < _mirrorSteps)
        {
            (_mirrorGain, _mirrorCost) = (_mirrorGain + GainAt(value), _mirrorCost + MirrorCost(at));
        }

        return value;
    }

    // Costs are in multiply-adds at the rate of a dense product. Unless the objective says, G is taken as dense.
    private double ProductCost(RayleighRitz<T> at) =>
        2 * at.X.Width * (_oracle.Traits.ProductCost > 0 ? _oracle.Traits.ProductCost : Math.Pow(at.Work.Order, 2));

    /// <summary>An evaluation, a product, and some twenty passes over a block in memory.</summary>
    private double PassCost(RayleighRitz<T> at) => (1.5 * ProductCost(at)) + (60.0 * at.Work.Order * at.X.Width);

    /// <summary>
    /// An evaluation, two products, the tall products of the projection, and two small eigenproblems.
    /// </summary>
    private double MirrorCost(RayleighRitz<T> at)
    {
        double k = at.X.Width, parts = typeof(T) == typeof(Complex) ? 4 : 1;
        return (2.5 * ProductCost(at)) + (parts * k * k * ((8.0 * at.Work.Order) + (200 * k) + 8000));
    }
}
