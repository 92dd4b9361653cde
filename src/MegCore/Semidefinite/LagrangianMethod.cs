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
    private const double PressureToGrow = 0.7;

    // Under a low floor, every diagonal entry of X responds alike to its multiplier, whatever the spectrum of X.
    private const double FloorShare = 0.05;

    // Multipliers that moved by more than the 1 − β that damps X would swing ever wider.
    private const double MultiplierShare = 0.9;

    private readonly Workspace<double> _work = position.Work;
    private readonly AugmentedLagrangian _loss = objective.Loss;
    private readonly MirrorStep<double> _mirror = new(position);
    private readonly Momentum _momentum = new(position);
    private readonly StepBalance _balance = new(position);
    private long _steps;

    public int StepsPerSurvey => 1;

    /// <summary>The trace of X or, under a bound, a guess at it while X is still small.</summary>
    private double Mass => Math.Max(position.Current.Trace, 0.1 * LikelyTrace);

    private double LikelyTrace => position.Constraint.IsBound && _loss.LikelyTrace > 0
        ? Math.Min(position.Constraint.Trace, _loss.LikelyTrace)
        : position.Constraint.Trace;

    public int RankOfWarmStart(int rank) => Math.Min(rank, ranks.Max);

    public void Adopt()
    {
        _steps = 0;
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

        if (_steps % StepsBetweenGrowths == 0)
        {
            ranks.GrowUnderPressure(PressureToGrow);
        }

        double curvature = FindTrial();
        _momentum.Advance();
        double unrest = RankPressure.Unrest(position) * _loss.CostUnit / (1 + (2 * Math.Abs(_loss.Objective)));
        _balance.Adapt(curvature, unrest, objective.Infeasibility);
        _loss.Update(_balance.Penalty, MultiplierShare * (1 - _momentum.Share), _momentum.Share);
        objective.AdoptDerivatives(_work.Workers);
        position.Accept();
        position.Survey();
        return true;
    }

    public void Conclude()
    {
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
