using MegCore.Methods;
using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// The method of multipliers. Mirror steps and factor steps lower the augmented Lagrangian until its gradient is small
/// beside the change that an update of the multipliers would make in it, as in Eckstein and Silva (2013). The penalty
/// keeps the errors in feasibility and optimality level, as in He, Yang and Wang (2000).
/// </summary>
internal sealed class LagrangianMethod(
    Oracle<double> oracle, TraceConstraint constraint, LagrangianObjective objective, DualityGoal goal,
    int reservedRank)
    : IMethod<double>
{
    // The share of that change which the gradient must reach, and the passes after which it is taken to have.
    private const double MostForcing = 0.2, LeastForcing = 1e-4, MostPasses = 1000;

    // The weight of the descent outside X, which takes a higher rank, beside the gradient within it.
    private const double WeightOfOutside = 0.3;

    // The penalty doubles if an update leaves the first share of the infeasibility and that error is the second
    // multiple of the other, unless the passes were already many. It halves below the third multiple.
    private const double SlowShare = 0.5, HighImbalance = 2, LowImbalance = 0.2, ManyPasses = 300;

    private readonly AugmentedLagrangian _loss = objective.Loss;
    private readonly AdaptiveMethod<double> _inner = new(oracle, constraint, takesFactorSteps: true, reservedRank);
    private double _lastInfeasibility, _passesSinceUpdate, _forcing;

    public MethodKind Kind => MethodKind.PrimalDual;

    public double Passes { get; private set; }

    private double LikelyTrace =>
        !constraint.IsBound ? constraint.Trace : Math.Min(constraint.Trace, _loss.LeastNorm > 0 ? _loss.LeastNorm : 1);

    public void Start(Iterate<double> x, bool isRandom)
    {
        if (isRandom)
        {
            x.EditWeights().Fill(LikelyTrace / x.Rank);
        }

        _inner.Start(x, isRandom);
        SetMultipliers([]);
    }

    /// <summary>With no penalty until the next step, so that a proof can use these very multipliers.</summary>
    public void SetMultipliers(ReadOnlySpan<double> multipliers)
    {
        _loss.Penalty = 0;
        _loss.SetMultipliers(multipliers);
        objective.FollowMultipliers();
    }

    public void ForgetValues(bool hasChanged) => _inner.ForgetValues(hasChanged);

    public double? Propose(RayleighRitz<double> at, StepRequest request, Iterate<double> next)
    {
        // Under a bound X may still be small, and a guess stands for its trace.
        double entry = Math.Max(at.X.Matrix.Trace, 0.1 * LikelyTrace) / at.Work.Order;
        if (_loss.Penalty == 0)
        {
            // At first, a residual as large as an entry of X moves the gradient by about its own size.
            double spread = objective.HasSmoothPart ? Math.Max(objective.CostSpread, at.Norm) : objective.CostSpread;
            (_lastInfeasibility, _forcing) = (double.PositiveInfinity, MostForcing);
            return ChangeLoss((spread > 0 ? spread : 1) / entry);
        }

        double outside = at.DualInfeasibility() * Math.Sqrt(at.X.Matrix.Trace / Math.Max(1, at.X.Rank));
        double gradient = double.Hypot(at.StationarityResidual(isWeighted: true), WeightOfOutside * outside);
        double wanted = _forcing * _loss.Penalty * _loss.ScaledInfeasibility * Math.Sqrt(entry);
        bool isSolved = _passesSinceUpdate > 0 && (gradient <= wanted || _passesSinceUpdate > MostPasses);
        if (isSolved && !goal.AreMultipliersFinal)
        {
            return UpdateMultipliers();
        }

        double reduction = goal.AreMultipliersFinal ? request.Reduction : Math.Min(1, 2 * wanted / gradient);
        double? value = _inner.Propose(at, request with { Reduction = reduction }, next);
        _passesSinceUpdate += Passes = _inner.Passes;
        return value;
    }

    private double? UpdateMultipliers()
    {
        double share = _loss.ScaledInfeasibility / _lastInfeasibility;
        bool needsMore = share > SlowShare && goal.Imbalance > HighImbalance && _passesSinceUpdate <= ManyPasses;
        double growth = needsMore ? 2 : goal.Imbalance < LowImbalance ? 0.5 : 1;

        // After exact solves the infeasibility never rises, so a rise shows that they were too rough. Nor may a higher
        // penalty excuse a larger gradient.
        _forcing = Math.Clamp(_forcing * (share > 1 ? 0.25 : needsMore ? 0.5 : 2), LeastForcing, MostForcing);
        _lastInfeasibility = _loss.ScaledInfeasibility;
        _loss.UpdateMultipliers();
        return ChangeLoss(growth * _loss.Penalty);
    }

    /// <summary>X stays, and the driver evaluates it anew.</summary>
    private double? ChangeLoss(double penalty)
    {
        (_loss.Penalty, _passesSinceUpdate, Passes) = (Math.Clamp(penalty, 1e-250, 1e250), 0, 1);
        objective.FollowMultipliers();
        _inner.ForgetValues(hasChanged: true);
        return null;
    }
}
