using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Solvers.Methods;

namespace MegCore.Solvers;

/// <summary>One solve: steps until the certificate holds or something else ends it.</summary>
internal struct SolveLoop<T>(Engine<T> engine, StoppingRule rule, IProgress<StepReport>? progress)
    where T : unmanaged, INumberBase<T>
{
    public const int ConcludingLanczosSteps = 4096;

    // The estimate lies below the gap, so a certificate tried as soon as it is allowed would often fail.
    private const double Trigger = 0.9;

    private readonly Position<T> _position = engine.Position;
    private readonly Deadline _deadline = engine.Position.Work.Deadline;
    private StallDetector _stall;
    private int _iterations;
    private int _failures;
    private int _nextAttempt;
    private double _gap;
    private double? _valueAtGap;

    private readonly double Allowed => engine.Scale.AllowedGap(rule.Tolerance);

    // Each failure doubles the effort, since a spectrum with no gap in it needs long runs.
    private readonly int LanczosSteps => Math.Min(Lanczos<T>.MaxSteps, 1024 << Math.Min(_failures, 8));

    // A certificate works on all of the data, however little of it a step sees.
    private readonly double Passes => _iterations / _position.Oracle.BatchesPerPass;

    public SolveResult Run()
    {
        long earlierProducts = _position.Oracle.Products;
        engine.Synchronize();
        _position.Work.Lanczos.RenewRiskBudget();

        // Beside a barrier the gap overstates f − f* by orders of magnitude. Under a tail, f never ceases to fall.
        bool anyFallCounts = _position.Oracle.Objective.IsBarrier && engine.Method is AdaptiveMethod<T>;
        _stall = new StallDetector(_position.Current.Value, engine.Method.StepsPerSurvey, anyFallCounts);
        SolveStatus? status;
        while ((status = ReasonToStop()) is null && !TryCertify())
        {
            Step();
        }

        if (status is not null)
        {
            _position.Work.Deadline = _deadline.ForCertificate(Passes);
            engine.Method.Conclude();
            int steps = Math.Max(LanczosSteps, ConcludingLanczosSteps);
            double gap = engine.Certificate.Conclude(Allowed, engine.Scale.Value, steps);

            // An attempt that the deadline cut short has proven more than there is now time for.
            _gap = _deadline.HasPassed && _valueAtGap == _position.Current.Value ? Math.Min(_gap, gap) : gap;
        }

        status = IsCertified() ? SolveStatus.Optimal : status;
        TimeSpan elapsed = _deadline.Elapsed;
        SolverMetrics.RecordSolve(status!.Value, elapsed, _iterations);
        return new SolveResult
        {
            Status = status.Value,
            Objective = _position.Current.Value,
            Gap = _gap,
            Rank = _position.Current.Rank,
            Iterations = _iterations,
            GradientProducts = _position.Oracle.Products - earlierProducts,
            Elapsed = elapsed,
        };
    }

    private void Step()
    {
        long? start = SolverMetrics.Start();
        if (_deadline.HasPassed || !engine.Method.TryStep())
        {
            return;
        }

        _iterations++;
        SolverMetrics.RecordStep(start, _position.Current.Value, _position.GapEstimate);
        if (!_position.IsSurveyed && rule.Tolerance > 0 && _iterations % engine.Method.StepsPerSurvey == 0)
        {
            engine.Method.Conclude();
        }

        if (_position.IsSurveyed)
        {
            _stall.ObserveStep(_iterations, _position.Current.Value, _position.GapEstimate, _position.Noise);
        }

        progress?.Report(_position.Report(_iterations));
    }

    private readonly SolveStatus? ReasonToStop()
    {
        if (_deadline.IsCancelled)
        {
            return SolveStatus.Cancelled;
        }

        if (_iterations >= (rule.MaxIterations ?? int.MaxValue))
        {
            return SolveStatus.IterationLimit;
        }

        if (_deadline.IsNear(Passes))
        {
            return SolveStatus.TimeLimit;
        }

        if (rule.Tolerance == 0 || !_position.IsSurveyed)
        {
            return null;
        }

        bool isStalled = _stall.IsStalled(_iterations);
        bool isRankInTheWay = _position.GapEstimate > Allowed && engine.Method.IsHeldBackByRank(isStalled);
        return isRankInTheWay ? SolveStatus.RankLimit : isStalled ? SolveStatus.Stalled : null;
    }

    private bool TryCertify()
    {
        if (rule.Tolerance == 0 || _iterations < _nextAttempt || !(_position.GapEstimate <= Trigger * Allowed))
        {
            return false;
        }

        _position.Work.Deadline = _deadline.ForCertificate(Passes);
        _gap = engine.Certificate.Attempt(Allowed, engine.Scale.Value, LanczosSteps);
        _valueAtGap = _position.Current.Value;
        if (IsCertified())
        {
            return true;
        }

        _stall.ObserveFailedCertificate(_iterations, _gap);
        _nextAttempt = _iterations + (1 << Math.Min(++_failures, 6));
        return false;
    }

    private readonly bool IsCertified() => rule.Tolerance > 0 && _gap <= Allowed;
}
