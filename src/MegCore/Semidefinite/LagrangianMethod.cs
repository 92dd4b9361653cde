using MegCore.Eigen;
using MegCore.Solvers;
using MegCore.Solvers.Methods;

namespace MegCore.Semidefinite;

/// <summary>
/// The adaptive method's mirror step on an augmented Lagrangian, with momentum in place of a line search, which could
/// not compare values of a loss whose multipliers move at every step.
/// </summary>
internal sealed class LagrangianMethod(
    Position<double> position, Starter<double> starter, RankBudget<double> ranks, LagrangianObjective objective)
    : IMethod
{
    private const int MaxTrials = 8, StepsBetweenGrowths = 4;

    // The pressure is high while X is far from feasible, so the more a growth costs, the longer it waits.
    private const double PressureToGrow = 0.7, WaitPerRank = 0.3;

    // Under a low floor, every diagonal entry of X responds alike to its multiplier, whatever the spectrum of X.
    private const double FloorShare = 0.2;

    // Multipliers that moved by more than the 1 − β that damps X would swing ever wider, so they keep below it.
    private const double Caution = 0.6;

    private const double LeastSkew = 0.03, MostSkew = 2;

    private readonly Workspace<double> _work = position.Work;
    private readonly AugmentedLagrangian _loss = objective.Loss;
    private readonly MirrorStep<double> _mirror = new(position);
    private readonly Momentum _momentum = new(position);
    private readonly StepBalance _balance = new(position);
    private long _steps, _nextGrowth;


    public int StepsPerSurvey => 1;

    /// <summary>The trace of X or, under a bound, a guess at it while X is still small.</summary>
    private double Mass => Math.Max(position.Current.Trace, 0.1 * LikelyTrace);

    private double LikelyTrace => position.Constraint.IsBound && _loss.LikelyTrace > 0
        ? Math.Min(position.Constraint.Trace, _loss.LikelyTrace)
        : position.Constraint.Trace;

    public int RankOfWarmStart(int rank) => Math.Min(rank, ranks.Max);

    public void Adopt()
    {
        (_steps, _nextGrowth) = (0, StepsBetweenGrowths);
        ranks.Restart(position.Current.Rank);
        _momentum.Restart();
        if (objective.Complement is { } complement)
        {
            complement.Project(position.Current.Vectors);
            _work.Orthonormalizer.Orthonormalize(position.Current.Block);
        }

        SetMultipliers([]);
    }

    public void SetMultipliers(ReadOnlySpan<double> multipliers)
    {
        _loss.Restart(multipliers);
        objective.AdoptDerivatives(_work.Workers);
    }

    public bool TryStartCold()
    {
        starter.PlaceRandom(ranks.Start, ranks.Start);
        position.Current.Weights.Fill(LikelyTrace / ranks.Start);
        Adopt();
        return position.TryRefresh();
    }

    public void ForgetValues(bool hasChanged)
    {
        _momentum.ComeToRest();
        _loss.ComeToRest();
    }

    public bool IsHeldBackByRank(bool isStalled) => ranks.IsInTheWay(isStalled);

    public bool TryStep()
    {
        if (_steps++ == 0)
        {
            _balance.Restart(Mass);
        }

        if (_steps >= _nextGrowth)
        {
            _nextGrowth = _steps + StepsBetweenGrowths + (long)(WaitPerRank * ranks.Allowed);
            ranks.GrowUnderPressure(PressureToGrow);
        }

        double curvature = FindTrial();
        _momentum.Advance();
        _balance.Adapt(curvature, Imbalance());
        _loss.Update(_balance.Penalty, (1 - (Caution * _momentum.Share)) * (1 - _momentum.Share), _momentum.Share);
        objective.AdoptDerivatives(_work.Workers);
        position.Accept();
        position.Survey();
        return true;
    }

    public void Conclude()
    {
    }

    /// <summary>
    /// The error in optimality over that in feasibility, as the tolerance weighs them. The gap is too jumpy to steer
    /// by, so the unrest stands for it. Odd units in a program may skew this only so far from a ratio without units.
    /// </summary>
    private double Imbalance()
    {
        double unrest = RankPressure.Unrest(position) / Math.Sqrt(Mass);
        double weighed = unrest * Mass * _loss.CostUnit / _loss.Size / objective.Infeasibility;
        double plain = unrest * Mass / Math.Sqrt(Math.Max(1, position.Current.Rank)) / _loss.ScaledInfeasibility;
        return Math.Min(Math.Max(weighed, LeastSkew * plain), MostSkew * plain);
    }

    /// <summary>Shortens the step until it is stable, and returns the curvature K that it met.</summary>
    private double FindTrial()
    {
        double floor = FloorShare * Mass / Math.Max(1, position.Current.Rank), stepSize = _balance.StepSize;
        _momentum.Prepare(floor);
        for (int attempt = 1; ; attempt++)
        {
            _mirror.Take(stepSize, floor, ranks.Allowed, _momentum.Push);
            _momentum.Measure(_mirror, floor);
            _mirror.EvaluateAsTrial(keepMove: true);

            // A correction of the size of rounding tells nothing.
            double curvature = Math.Pow(_loss.Surprise, 2) / (_momentum.Correction + (1e-28 * Mass));
            double excess = stepSize * _loss.Penalty * curvature;
            if (excess <= 2 || attempt == MaxTrials)
            {
                return curvature;
            }

            stepSize /= excess;
        }
    }
}
