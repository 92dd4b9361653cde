using System.Numerics;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>A gap within the tolerance of f.</summary>
internal sealed class GapGoal<T>(
    RayleighRitz<T> at, GapCertificate<T> certificate, ProblemScale<T> scale, Patience patience) : IGoal
    where T : unmanaged, INumberBase<T>
{
    // The estimate lies below the gap, so a certificate tried as soon as it is allowed would often fail.
    private const double Trigger = 0.9;

    private StallDetector _stall;
    private double _tolerance;
    private double? _valueAtGap;

    public double Gap { get; private set; }

    public bool IsInReach => at.GapEstimate <= Trigger * Allowed;

    public double Excess => at.GapEstimate / Allowed;

    public double Floor => double.IsFinite(at.TrivialGap) ? scale.AllowedGap(_tolerance, at.Value - at.TrivialGap) : 0;

    private double Allowed => scale.AllowedGap(_tolerance, at.Value);

    private SolveStatus? Outcome => _tolerance > 0 && Gap <= Allowed ? SolveStatus.Optimal : null;

    public bool IsStalled(int iteration) => _stall.IsStalled(iteration);

    public void Begin(double tolerance) =>
        (_tolerance, _valueAtGap, _stall) = (tolerance, null, new(at.Value, patience));

    // The trivial gap would hide how the other narrows.
    public void Observe(int iteration) => _stall.ObserveStep(iteration, at.Value, at.FrankWolfeGap, at.Noise);

    public SolveStatus? Attempt(int iteration, int lanczosSteps)
    {
        (Gap, _valueAtGap) = (certificate.Attempt(Allowed, scale.ForRounding, lanczosSteps), at.Value);
        _stall.ObserveCertificate(iteration, Gap);
        return Outcome;
    }

    public SolveStatus? Conclude(int lanczosSteps)
    {
        double gap = certificate.Conclude(Allowed, scale.ForRounding, lanczosSteps);

        // An attempt that the deadline cut short has proven more than there is now time for.
        Gap = at.Work.Deadline.HasPassed && _valueAtGap == at.Value ? Math.Min(Gap, gap) : gap;
        return Outcome;
    }

    public StepReport Report() => new() { Objective = at.Value, GapEstimate = at.GapEstimate };
}
