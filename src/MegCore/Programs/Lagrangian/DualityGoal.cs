using MegCore.Algebra;
using MegCore.Certificates;
using MegCore.Eigen;
using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// A nearly feasible X with a dual bound near its objective, or else a bound below what any X could reach, which
/// proves that none is feasible.
/// </summary>
/// <remarks>
/// For the gradient's multipliers y, bound − objective is the gap of the gradient minus yᵀ·(A(X) − c). The two can
/// cancel far from the optimum, so that gap must be within the tolerance too.
/// </remarks>
internal sealed class DualityGoal(
    RayleighRitz<double> at, GapCertificate<double> certificate, LagrangianObjective objective) : IGoal
{
    // Shares of the tolerance: for the null space's multiplier, for the certificate, and at which that is tried.
    private const double Slack = 0.02, Budget = 0.96, Trigger = 0.7;

    // Lanczos proves an eigenvalue to within δ in about half this many steps times √(spread/δ).
    private const double LanczosStepsPerRoot = 30;

    // How many tolerances the constraints may be missed by, each in its own units and relative to the size of X.
    private const double UnitlessAllowance = 100;

    // The errors swing, so a new low can be long in coming.
    private static readonly Patience Patience = new(Steps: 2000);

    private readonly AugmentedLagrangian _loss = objective.Loss;
    private StallDetector _stall;
    private double _tolerance;
    private int? _boundIteration;
    private int _iteration;

    public DualBound Bound { get; } = new(objective, at.Constraint);

    public double Gap { get; private set; }

    public bool IsInReach => SeemsInfeasible
        || (Infeasibility <= _tolerance && Math.Abs(Estimate - Mismatch) <= Budget * _tolerance * Size
            && Estimate <= Trigger * AllowedForOptimum);

    public double Excess => Error / _tolerance;

    private double Size => _loss.Size;

    // The reported figure alone would overlook a constraint whose numbers are all small, however far it is missed.
    private double Infeasibility =>
        Math.Max(objective.Infeasibility, _loss.ScaledInfeasibility / SizeOfX / UnitlessAllowance);

    private double SizeOfX =>
        _loss.LikelyTrace > 0 ? Math.Max(_loss.LikelyTrace, at.X.Matrix.Trace) : at.Constraint.Trace;

    private double Estimate => _loss.CostUnit * at.GapEstimate;

    private double Mismatch => _loss.CostUnit * Scalar.Dot(_loss.Derivatives[1..], _loss.Residuals);

    private double GapEstimate => Math.Max(Estimate, Math.Abs(Estimate - Mismatch));

    private double Error => Math.Max(Infeasibility, GapEstimate / Size);

    private double AllowedForOptimum => (Budget * _tolerance / (1 + _tolerance) * Size) + Math.Min(0, Mismatch);

    private double AllowedForInfeasibility => Mismatch - _loss.Objective - (2 * Bound.Range);

    private bool SeemsInfeasible => Estimate < Trigger * AllowedForInfeasibility;

    // The certificate speaks in the units of the loss.
    private double Allowed => (SeemsInfeasible ? AllowedForInfeasibility : AllowedForOptimum) / _loss.CostUnit;

    private SolveStatus? Outcome
    {
        get
        {
            double size = 1 + Math.Abs(Bound.Value) + Math.Abs(_loss.Objective);
            bool isMet = _tolerance > 0 && Infeasibility <= _tolerance && Gap <= _tolerance * size;
            double margin = Math.Clamp(10 * _tolerance, 1e-6, 0.1);
            bool isPressing =
                at.Constraint.IsBound && at.X.Matrix.Trace >= (1 - margin) * at.Constraint.Trace;
            return Bound.Value < -Bound.Range ? SolveStatus.Infeasible
                : !isMet ? null
                : isPressing ? SolveStatus.TraceLimit
                : SolveStatus.Optimal;
        }
    }

    public bool IsStalled(int iteration) => _stall.IsStalled(iteration);

    public void Begin(double tolerance) =>
        (_tolerance, _stall, _iteration, _boundIteration) = (tolerance, new(value: 0, Patience), 0, null);

    public void Observe(int iteration)
    {
        _iteration = iteration;
        _stall.ObserveStep(iteration, value: 0, Error, noise: 0);
    }

    public SolveStatus? Attempt(int iteration, int lanczosSteps)
    {
        (int steps, bool deflates) = PlanLanczos(Allowed - at.GapEstimate, lanczosSteps);
        SetBound(certificate.Attempt(Allowed, scale: 0, steps, deflates));
        _stall.ObserveCertificate(iteration, Gap);
        return Outcome;
    }

    public SolveStatus? Conclude(int lanczosSteps)
    {
        // An attempt that the deadline cut short has proven more than there is now time for.
        if (!(at.Work.Deadline.HasPassed && _boundIteration == _iteration))
        {
            (int steps, bool deflates) = PlanLanczos(Math.Max(Allowed, at.GapEstimate), lanczosSteps);
            SetBound(certificate.Conclude(Allowed, scale: 0, steps, deflates));
        }

        return Outcome;
    }

    public StepReport Report() => new()
    {
        Objective = _loss.Objective,
        GapEstimate = GapEstimate,
        Infeasibility = objective.Infeasibility,
    };

    /// <summary>
    /// Deflation costs n·r a step, and pays only where the spectrum has a gap above V's. That is rare here, so it waits
    /// until the room in the gap is too small to do without.
    /// </summary>
    private (int Steps, bool Deflates) PlanLanczos(double room, int leastSteps)
    {
        double steps = LanczosStepsPerRoot * Math.Sqrt(at.Spread * at.Constraint.Trace / room);
        return steps <= Lanczos<double>.MaxSteps ? (Math.Max(leastSteps, (int)steps), false) : (leastSteps, true);
    }

    private void SetBound(double gapOfGradient)
    {
        Bound.Set((at.InnerProduct(0) - gapOfGradient) / at.Constraint.Trace, Slack * _tolerance * Size);
        if (!(Bound.Value <= Bound.Range + (_tolerance * Size)))
        {
            Bound.SetTrivial();
        }

        double difference = Bound.Value - _loss.Objective;
        Gap = Math.Max(Math.Abs(difference), difference + Scalar.Dot(Bound.Multipliers, _loss.Residuals));
        _boundIteration = _iteration;
    }
}
