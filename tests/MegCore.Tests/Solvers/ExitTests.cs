using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>Every way for a solve to end gives a feasible X, its gap and an honest status.</summary>
[TestFixture(EigenPath.Dense, Method.Adaptive)]
[TestFixture(EigenPath.Iterative, Method.Adaptive)]
[TestFixture(EigenPath.Dense, Method.LowRank)]
[TestFixture(EigenPath.Iterative, Method.LowRank)]
[Category("Slow")]
public class ExitTests(EigenPath path, Method method)
{
    private readonly Instance<double> _instance = Instances.Sensing(20, 3);

    private SolverOptions Options => method == Method.Adaptive ? path.Options() : path.LowRank(3);

    [Test]
    public void IterationLimit([Values(0, 1, 4)] int limit) =>
        Assert.That(Solve(SolveStatus.IterationLimit, new() { MaxIterations = limit }).Iterations, Is.EqualTo(limit));

    [Test]
    public void ToleranceZeroRunsToTheLimit() => Assert.That(
        Solve(SolveStatus.IterationLimit, new() { Tolerance = 0, MaxIterations = 300 }).Iterations, Is.EqualTo(300));

    [Test]
    public void TimeLimit([Values(0, 30)] int milliseconds) =>
        Solve(SolveStatus.TimeLimit, new() { Tolerance = 0, TimeLimit = TimeSpan.FromMilliseconds(milliseconds) });

    [Test]
    public void Cancellation([Values(0, 2)] int steps)
    {
        using var source = new CancellationTokenSource();
        var observer = new Observer(report =>
        {
            if (report.Iteration >= steps)
            {
                source.Cancel();
            }
        });
        observer.Report(default);

        Assert.That(
            Solve(SolveStatus.Cancelled, default, Options, observer, source.Token).Iterations, Is.EqualTo(steps));
    }

    [Test]
    public void ARankSetTooLow()
    {
        SolverOptions options = method == Method.Adaptive ? Options with { MaxRank = 1 } : Options with { Rank = 1 };

        Assert.That(Solve(SolveStatus.RankLimit, default, options).Rank, Is.EqualTo(1));
    }

    [Test]
    public void AnUnreachableTolerance()
    {
        SolveResult result = Solve(SolveStatus.Stalled, new() { Tolerance = 1e-18 });

        // The low-rank method's tail keeps it further from the optimum.
        Assert.That(result.Gap / result.Objective, Is.LessThan(method == Method.Adaptive ? 1e-12 : 1e-6));
    }

    [Test]
    public void ALimitThatFallsOnAnOptimumIsOptimal()
    {
        using Solver<double> solver = _instance.CreateSolver(Options);
        solver.Solve(new() { Tolerance = 1e-3 });

        Assert.That(
            solver.Solve(new() { Tolerance = 2e-3, MaxIterations = 0 }).Status, Is.EqualTo(SolveStatus.Optimal));
    }

    [Test]
    public void CertifyGivesTheGapAfterAnyStep()
    {
        using Solver<double> solver = _instance.CreateSolver(Options);
        _instance.AssertFeasible(solver.Solution);
        for (int step = 1; step <= 8; step++)
        {
            StepReport report = solver.Step();
            double proven = solver.Certify();
            (double value, double gap, double rounding) = _instance.Judge(solver.Solution);

            Assert.That((report.Iteration, report.Rank), Is.EqualTo((step, solver.Solution.Rank)));
            Assert.That(report.Objective, Is.EqualTo(value).Within(100 * rounding));
            Assert.That(report.GapEstimate, Is.LessThanOrEqualTo((1.01 * gap) + rounding));
            Assert.That(proven, Is.InRange(gap - rounding, 1.25 * (gap + rounding)));
        }
    }

    private SolveResult Solve(
        SolveStatus expected,
        StoppingRule rule,
        SolverOptions? options = null,
        IProgress<StepReport>? progress = null,
        CancellationToken cancellation = default)
    {
        using Solver<double> solver = _instance.CreateSolver(options ?? Options);
        SolveResult result = solver.Solve(rule, progress, cancellation);
        Assert.That(result.Status, Is.EqualTo(expected));
        _instance.AssertHonest(solver.Solution, result);
        return result;
    }
}
