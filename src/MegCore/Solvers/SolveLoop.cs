using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Solvers.Certificates;

namespace MegCore.Solvers;

/// <summary>One solve: steps until the goal is proven or something else ends it.</summary>
internal struct SolveLoop<T>(Engine<T> engine, StoppingRule rule, IProgress<StepReport>? progress)
    where T : unmanaged, INumberBase<T>
{
    public const int ConcludingLanczosSteps = 4096;

    private readonly Position<T> _position = engine.Position;
    private readonly IGoal _goal = engine.Goal;
    private readonly Deadline _deadline = engine.Position.Work.Deadline;
    private int _iterations;
    private int _failures;
    private int _nextAttempt;

    // Each failure doubles the effort, since a spectrum with no gap in it needs long runs.
    private readonly int LanczosSteps => Math.Min(Lanczos<T>.MaxSteps, 1024 << Math.Min(_failures, 8));

    // A certificate works on all of the data, however little of it a step sees.
    private readonly double Passes => _iterations / _position.Oracle.BatchesPerPass;

    public SolveResult Run()
    {
        long earlierProducts = _position.Oracle.Products;
        engine.Synchronize();
        _position.Work.Lanczos.RenewRiskBudget();
        _goal.Begin(rule.Tolerance);
        SolveStatus? status;
        while ((status = ReasonToStop() is { } reason ? Conclude(reason) : TryCertify()) is null)
        {
            Step();
        }

        TimeSpan elapsed = _deadline.Elapsed;
        SolverMetrics.RecordSolve(status.Value, elapsed, _iterations);
        return new SolveResult
        {
            Status = status.Value,
            Objective = _position.Current.Value,
            Gap = _goal.Gap,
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

        SolverMetrics.RecordStep(start, _goal, ++_iterations);
        if (!_position.IsSurveyed && rule.Tolerance > 0 && _iterations % engine.Method.StepsPerSurvey == 0)
        {
            engine.Method.Conclude();
        }

        if (_position.IsSurveyed)
        {
            _goal.Observe(_iterations);
        }

        progress?.Report(_goal.Report(_iterations));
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

        bool isStalled = _goal.IsStalled(_iterations);
        bool isRankInTheWay = _goal.IsSurelyMissed && engine.Method.IsHeldBackByRank(isStalled);
        return isRankInTheWay ? SolveStatus.RankLimit : isStalled ? SolveStatus.Stalled : null;
    }

    private SolveStatus? TryCertify()
    {
        if (rule.Tolerance == 0 || _iterations < _nextAttempt || !_goal.IsInReach)
        {
            return null;
        }

        _position.Work.Deadline = _deadline.ForCertificate(Passes);
        SolveStatus? outcome = _goal.Attempt(_iterations, LanczosSteps);
        _nextAttempt = _iterations + (1 << Math.Min(++_failures, 6));
        return outcome;
    }

    private readonly SolveStatus Conclude(SolveStatus reason)
    {
        _position.Work.Deadline = _deadline.WithGrace(rule.GraceAfterCancellation).ForCertificate(Passes);
        engine.Method.Conclude();
        return _goal.Conclude(Math.Max(LanczosSteps, ConcludingLanczosSteps)) ?? reason;
    }
}
