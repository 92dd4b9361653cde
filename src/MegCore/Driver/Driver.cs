using System.Numerics;
using MegCore.Memory;

namespace MegCore.Driver;

/// <summary>The one owner of the iterate. Methods propose, certificates read, and only the driver accepts.</summary>
internal sealed partial class Driver<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Steps until the goal is proven or something else ends the solve.</summary>
    public SolveResult Solve(StoppingRule rule, IProgress<StepReport>? progress)
    {
        (Deadline deadline, long earlierProducts, Effort effort) = (Work.Deadline, Products, default);
        Synchronize();
        _goal.Begin(rule.Tolerance);
        SolveStatus? status;
        while (true)
        {
            if (FindReasonToStop(rule, deadline, effort) is { } reason)
            {
                status = Conclude(deadline.WithGrace(rule.GraceAfterCancellation), effort) ?? reason;
                break;
            }

            bool isInReach = rule.Tolerance > 0 && _ritz.IsCurrent && effort.MayAttempt && _goal.IsInReach;
            if (isInReach && (status = TryProve(rule, deadline, ref effort)) is not null)
            {
                break;
            }

            if (!deadline.HasPassed && TryStep(effort.Steps + 1, rule.Tolerance, effort.Passes) is { } report)
            {
                effort.CountStep(_method.Passes);
                Observe(effort.Steps, rule.Tolerance);
                progress?.Report(report);
            }
        }

        _check?.AtAnswer(_current, hasMoved: effort.Steps > 0, status);
        return new()
        {
            Status = status.Value,
            Objective = _ritz.Value,
            Gap = rule.NeedsNoProof ? double.NaN : _goal.Gap,
            Rank = _current.Rank,
            Iterations = effort.Steps,
            GradientProducts = Products - earlierProducts,
            Elapsed = deadline.Elapsed,
        };
    }

    /// <summary>Has the rank policy set a rank and the method propose an iterate, and accepts that.</summary>
    /// <returns>Null if the deadline cut the step short.</returns>
    public StepReport? TryStep(long number, double tolerance = 0, double passesSoFar = 0)
    {
        long? start = SolverMetrics.Start();
        ResumeFromLastIterate();
        int rank = _ranks.Decide(_method.Kind, _method.Passes);
        TrimTo(rank);
        double reduction = tolerance > 0 && _ritz.IsCurrent ? 1 / _goal.Excess : 0;
        double floor = reduction > 0 ? _goal.Floor : 0;
        double? before = _current.Evaluation.HasGradient ? _check?.LastValue : null;
        double? value =
            _method.Propose(_ritz, new(Math.Max(rank, _current.Rank), reduction, passesSoFar, floor), _spare);
        if (value is null)
        {
            Refresh();
            if (Work.Deadline.HasPassed)
            {
                return null;
            }
        }
        else
        {
            KeepIfBest(value.Value);
            Accept();
        }

        if (_ritz.IsCurrent && _check is not null)
        {
            _check.AtIterate(_current);
            if (value is not null && before is not null)
            {
                _check.AfterStep(number, _spare.Matrix, before.Value, _current);
            }
        }

        StepReport report =
            _ritz.IsCurrent ? _goal.Report() : new() { Objective = value ?? 0, GapEstimate = double.NaN };
        report = report with { Iteration = number, Rank = _current.Rank };
        SolverMetrics.RecordStep(start, report);
        return report;
    }

    /// <summary>A proven gap of the current X, near the true one if there is time.</summary>
    public double Certify()
    {
        Synchronize();
        using SolverMetrics.CertificateTimer timer = SolverMetrics.TimeCertificate();
        MakeExact();
        _check?.AtAnswer(_current, hasMoved: false, status: null);
        return _certificate.Conclude(0, _scale.ForRounding, Effort.ConcludingLanczosSteps);
    }

    private SolveStatus? FindReasonToStop(StoppingRule rule, in Deadline deadline, in Effort effort)
    {
        bool isJudged = rule.Tolerance > 0 && _ritz.IsCurrent, isStalled = isJudged && _goal.IsStalled(effort.Steps);
        return deadline.IsCancelled ? SolveStatus.Cancelled
            : effort.Steps >= (rule.MaxIterations ?? int.MaxValue) ? SolveStatus.IterationLimit
            : deadline.IsNear(effort.Passes) ? SolveStatus.TimeLimit
            : isJudged && !_ritz.Space.IsGuessed && _goal.Excess > 1 && _ranks.IsInTheWay(_method.Kind, isStalled)
                ? SolveStatus.RankLimit
            : isStalled ? SolveStatus.Stalled
            : null;
    }

    /// <summary>A stochastic step sees no more than its batch, so its answer is evaluated only now and then.</summary>
    private void Observe(int step, double tolerance)
    {
        if (!_ritz.IsCurrent && tolerance > 0 && step % _stepsPerEvaluation == 0)
        {
            MoveToAnswer();
        }

        if (_ritz.IsCurrent)
        {
            _goal.Observe(step);
        }
    }

    /// <summary>If the proof fails, the directions that refute X become guards, for the next step to follow.</summary>
    private SolveStatus? TryProve(StoppingRule rule, in Deadline deadline, ref Effort effort)
    {
        using SolverMetrics.CertificateTimer timer = SolverMetrics.TimeCertificate();
        Work.Deadline = deadline.ForCertificate(effort.Passes);
        MakeExact();
        SolveStatus? outcome = !rule.NeedsNoProof ? _goal.Attempt(effort.Steps, effort.LanczosSteps)
            : _certificate.TryRefute(_scale.AllowedGap(rule.Tolerance, _ritz.Value), _scale.ForRounding) ? null
            : SolveStatus.Optimal;
        if (outcome is null)
        {
            effort.CountFailure();
            AddGuards(_certificate.Witnesses);
        }

        return outcome;
    }

    private SolveStatus? Conclude(in Deadline deadline, in Effort effort)
    {
        Work.Deadline = deadline.ForCertificate(effort.Passes);
        MoveToAnswer();
        using SolverMetrics.CertificateTimer timer = SolverMetrics.TimeCertificate();
        MakeExact();
        return _goal.Conclude(Math.Max(effort.LanczosSteps, Effort.ConcludingLanczosSteps));
    }
}
