using MegCore.Eigen;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// The linearised method of multipliers: one mirror step on the augmented Lagrangian, and then one of the multipliers.
/// Momentum takes the place of a line search, which could not compare values of a loss that moves at every step.
/// </summary>
internal sealed class LagrangianMethod(
    Workspace<double> work, TraceConstraint constraint, LagrangianObjective objective)
    : IMethod<double>
{
    // Each trial shortens the step by as much as the last was too long, so a second is rare.
    private const int MaxTrials = 8;

    // Under a low floor, every diagonal entry of X responds alike to its multiplier, whatever the spectrum of X.
    private const double FloorShare = 0.2;

    // Multipliers that moved by more than the 1 − β that damps X would swing ever wider, so they keep below it.
    private const double Damping = 0.6;

    // Odd units in a program may skew the ratio of the residuals only so far from one that has no units.
    private const double LeastSkew = 0.03, MostSkew = 2;

    private readonly AugmentedLagrangian _loss = objective.Loss;
    private readonly MirrorStep<double> _mirror = new(work);
    private readonly Momentum _momentum = new(work);
    private readonly ResidualBalancing _balance = new();
    private bool _hasStepped;

    public MethodKind Kind => MethodKind.PrimalDual;

    private double LikelyTrace =>
        constraint.IsBound && _loss.LikelyTrace > 0 ? Math.Min(constraint.Trace, _loss.LikelyTrace) : constraint.Trace;

    public void Start(Iterate<double> x, bool isRandom)
    {
        _hasStepped = false;
        _momentum.Restart();
        if (isRandom)
        {
            x.EditWeights().Fill(LikelyTrace / x.Rank);
        }

        if (objective.Face is { } face)
        {
            face.Project(x.EditBasis().SliceColumns(0, x.Rank));
            work.Orthonormalizer.Orthonormalize(x.EditBasis());
        }

        SetMultipliers([]);
    }

    public void SetMultipliers(ReadOnlySpan<double> multipliers)
    {
        _loss.Restart(multipliers);
        objective.AdoptDerivatives(work.Workers);
    }

    public void ForgetValues(bool hasChanged)
    {
        _momentum.ComeToRest();
        _loss.ComeToRest();
    }

    public double? Propose(RayleighRitz<double> at, StepRequest request, Iterate<double> next)
    {
        // Under a bound X may still be small, and a guess stands for its trace.
        double trace = Math.Max(at.X.Matrix.Trace, 0.1 * LikelyTrace);
        if (!_hasStepped)
        {
            _balance.Restart(at, trace);
            _hasStepped = true;
        }

        double curvature = TakeStableStep(at, trace, request.Rank, next);
        _momentum.Advance();
        _balance.Adapt(at, curvature, ResidualRatio(at, trace));
        _loss.Update(_balance.Penalty, (1 - (Damping * _momentum.Share)) * (1 - _momentum.Share), _momentum.Share);
        objective.AdoptDerivatives(work.Workers);
        return next.Evaluation.Value;
    }

    /// <summary>
    /// The error in optimality over that in feasibility, as the tolerance weighs them. The gap is too jumpy to steer
    /// by, so the stationarity residual stands for it.
    /// </summary>
    private double ResidualRatio(RayleighRitz<double> at, double trace)
    {
        double residual = at.StationarityResidual(isWeighted: true) * Math.Sqrt(trace);
        double weighed = residual * _loss.CostUnit / _loss.Size / objective.Infeasibility;
        double plain = residual / Math.Sqrt(Math.Max(1, at.X.Rank)) / _loss.ScaledInfeasibility;
        return Math.Min(Math.Max(weighed, LeastSkew * plain), MostSkew * plain);
    }

    /// <summary>Shortens the step until it is stable, and returns the curvature K that it met.</summary>
    private double TakeStableStep(RayleighRitz<double> at, double trace, int rank, Iterate<double> next)
    {
        double floor = FloorShare * trace / Math.Max(1, at.X.Rank), stepSize = _balance.StepSize;
        _momentum.Prepare(at, previous: next, floor);
        for (int attempt = 1; ; attempt++)
        {
            _mirror.Take(at, stepSize, floor, rank, _momentum.Term);
            _momentum.Measure(at, _mirror, floor);
            _mirror.Write(at, next, keepMove: true);
            next.Evaluation.Update(wantsImages: false);

            // A correction of the size of rounding tells nothing.
            double curvature = Math.Pow(_loss.ExtrapolationError, 2) / (_momentum.Correction + (1e-28 * trace));
            double excess = stepSize * _loss.Penalty * curvature;
            if (excess <= 2 || attempt == MaxTrials)
            {
                return curvature;
            }

            stepSize /= excess;
        }
    }
}
