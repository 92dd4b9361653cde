using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Service;

/// <summary>Wherever in a solve the deadline falls, about one step's work follows, and the gap is valid.</summary>
[TestFixture(EigenPath.Dense, true)]
[TestFixture(EigenPath.Dense, false)]
[TestFixture(EigenPath.Iterative, true)]
[TestFixture(EigenPath.Iterative, false)]
[Category("Slow")]
public class DeadlineTests(EigenPath path, bool hasLowerBound)
{
    // Of the set-up: two evaluations for the scale, and two products that check the gradient's symmetry.
    private const int Extra = 4;

    private readonly Instance<double> _instance =
        hasLowerBound ? Instances.Completion(14, 22, 2) : Instances.Linear(36, 2);

    public enum Ending
    {
        TimeLimit,
        Cancellation,
    }

    [Test]
    public void TheOvershootIsAtMostOneStep([Values] Ending ending)
    {
        (long whole, long longestStep) = Rehearse(path.Options());

        foreach (long deadline in Deadlines(whole))
        {
            (SolveResult result, long end) = Solve(path.Options(), ending, deadline);

            Assert.That(end - deadline, Is.LessThanOrEqualTo(longestStep + Extra), $"Tick {deadline} of {whole}");
            Assert.That(result.Gap, Is.LessThan(double.PositiveInfinity));
        }
    }

    // Its certificate needs tr ∇f, which this objective gives only through n products.
    [Test]
    public void ThePapersMethodKeepsToItToo([Values] Ending ending)
    {
        (long whole, long longestStep) = Rehearse(path.LowRank(3));

        foreach (long deadline in Deadlines(whole))
        {
            // A step that is cut short is taken back, for the price of an evaluation.
            long evaluation = Solve(path.LowRank(3), ending, 0).End;
            long overshoot = Solve(path.LowRank(3), ending, deadline).End - deadline;

            Assert.That(overshoot, Is.LessThanOrEqualTo(longestStep + evaluation), $"Tick {deadline} of {whole}");
        }
    }

    [Test]
    public void AnAmpleLimitLeavesTimeForATightGap()
    {
        var clock = new WorkClock(_instance.Objective);
        using var solver = new Solver<double>(clock, _instance.Constraint, path.Options() with { Clock = clock });

        SolveResult result = solver.Solve(new() { Tolerance = 0, TimeLimit = TimeSpan.FromTicks(1500) });

        Assert.That((result.Status, clock.Ticks <= 1500), Is.EqualTo((SolveStatus.TimeLimit, true)));
        Assert.That(result.Gap, Is.LessThan(1e-6 * Math.Abs(result.Objective)));
    }

    [Test]
    public void CertifyTightensTheGapOfASolveThatHadNoTime()
    {
        var clock = new WorkClock(_instance.Objective);
        using var solver = new Solver<double>(clock, _instance.Constraint, path.Options() with { Clock = clock });
        solver.Solve(new() { MaxIterations = 8 });

        double hasty = solver.Solve(new() { TimeLimit = TimeSpan.Zero }).Gap, exact = Exact();

        Assert.That(hasty, Is.GreaterThan(1.25 * exact));
        Assert.That(solver.Certify(TimeSpan.Zero), Is.GreaterThan(1.25 * exact));
        Assert.That(solver.Certify(TimeSpan.FromDays(1)), Is.InRange(0.999 * exact, 1.25 * exact));

        double Exact() => _instance.Judge(solver.Solution).Gap;
    }

    [Test]
    public void AGraceAfterCancellationIsUsedAndKeptTo([Values(10, 1000)] int grace)
    {
        var clock = new WorkClock(_instance.Objective);
        using var solver = new Solver<double>(clock, _instance.Constraint, path.Options() with { Clock = clock });
        solver.Solve(new() { MaxIterations = 1 });
        var cancelled = new CancellationToken(canceled: true);
        long start = clock.Ticks;
        double loose = solver.Solve(cancellation: cancelled).Gap;
        long setUp = clock.Ticks - start;

        var rule = new StoppingRule { GraceAfterCancellation = TimeSpan.FromTicks(grace) };
        SolveResult result = solver.Solve(rule, cancellation: cancelled);

        Assert.That(clock.Ticks - start - (2 * setUp), Is.InRange(1, grace));
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Cancelled));
        Assert.That(result.Gap, Is.AtMost(grace == 1000 ? 1.25 * _instance.Judge(solver.Solution).Gap : loose));
        _instance.AssertHonest(solver.Solution, result);
    }

    // Spread over the solve, and close together near its end, where the certificate is.
    private static IEnumerable<long> Deadlines(long whole) =>
        Enumerable.Range(0, 20).SelectMany(i => (long[])[whole * i / 20, Math.Max(0, whole - (5 * i))]);

    private (long Whole, long LongestStep) Rehearse(SolverOptions options)
    {
        var clock = new WorkClock(_instance.Objective);
        using var solver = new Solver<double>(clock, _instance.Constraint, options);
        int steps = solver.Solve(new() { MaxIterations = 40 }).Iterations;
        (long whole, long longest) = (clock.Ticks, 0);

        // Step takes no certificate. Its first call includes the set-up.
        using var stepper = new Solver<double>(clock, _instance.Constraint, options);
        stepper.Step();
        for (int step = 1; step < steps; step++)
        {
            long before = clock.Ticks;
            stepper.Step();
            longest = Math.Max(longest, clock.Ticks - before);
        }

        return (whole, longest);
    }

    private (SolveResult Result, long End) Solve(SolverOptions options, Ending ending, long deadline)
    {
        var clock = new WorkClock(_instance.Objective);
        using var source = new CancellationTokenSource();
        using var solver = new Solver<double>(clock, _instance.Constraint, options with { Clock = clock });
        clock.OnTick = () =>
        {
            if (ending == Ending.Cancellation && clock.Ticks >= deadline)
            {
                source.Cancel();
            }
        };

        TimeSpan? limit = ending == Ending.TimeLimit ? TimeSpan.FromTicks(deadline) : null;
        SolveResult result = solver.Solve(new() { MaxIterations = 40, TimeLimit = limit }, null, source.Token);
        _instance.AssertHonest(solver.Solution, result);
        return (result, clock.Ticks);
    }
}
