using System.Numerics;

namespace MegCore.Solvers.Certificates;

/// <summary>A gap within the tolerance of f.</summary>
internal sealed class GapGoal<T>(
    Position<T> position, GapCertificate<T> certificate, ProblemScale<T> scale, Patience patience) : IGoal
    where T : unmanaged, INumberBase<T>
{
    // The estimate lies below the gap, so a certificate tried as soon as it is allowed would often fail.
    private const double Trigger = 0.9;

    private StallDetector _stall;
    private double _tolerance;
    private double? _valueAtGap;

    public double Gap { get; private set; }

    public bool IsInReach => position.GapEstimate <= Trigger * Allowed;

    public bool IsSurelyMissed => position.GapEstimate > Allowed;

    private double Allowed => scale.AllowedGap(_tolerance);

    private SolveStatus? Outcome => _tolerance > 0 && Gap <= Allowed ? SolveStatus.Optimal : null;

    public bool IsStalled(int iteration) => _stall.IsStalled(iteration);

    public void Begin(double tolerance) =>
        (_tolerance, _valueAtGap, _stall) = (tolerance, null, new(position.Current.Value, patience));

    public void Observe(int iteration) =>
        _stall.ObserveStep(iteration, position.Current.Value, position.UncappedEstimate, position.Noise);

    public SolveStatus? Attempt(int iteration, int lanczosSteps)
    {
        Gap = certificate.Attempt(Allowed, scale.Value, lanczosSteps);
        _valueAtGap = position.Current.Value;
        _stall.ObserveCertificate(iteration, Gap);
        return Outcome;
    }

    public SolveStatus? Conclude(int lanczosSteps)
    {
        double gap = certificate.Conclude(Allowed, scale.Value, lanczosSteps);

        // An attempt that the deadline cut short has proven more than there is now time for.
        Gap = position.Work.Deadline.HasPassed && _valueAtGap == position.Current.Value ? Math.Min(Gap, gap) : gap;
        return Outcome;
    }

    public StepReport Report(long iteration) => new()
    {
        Iteration = iteration,
        Objective = position.Current.Value,
        GapEstimate = position.GapEstimate,
        Rank = position.Current.Rank,
    };
}
