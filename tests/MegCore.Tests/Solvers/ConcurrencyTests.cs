using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

public class ConcurrencyTests
{
    private static readonly Func<Instance<double>>[] Problems =
    [
        () => Instances.Completion(300, 400, 6),
        () => Instances.Sensing(40, 3),
    ];

    [Test]
    public void TheSameSeedAndThreadsGiveTheSameBits(
        [Range(0, 1)] int problem,
        [Values(Method.Adaptive, Method.LowRank, Method.Stochastic)] Method method,
        [Values(1, 3)] int threads)
    {
        Instance<double> instance = Problems[problem]();
        SolverOptions options = new() { Method = method, Rank = 6, Threads = threads, SmallestPart = 2e5, Seed = 7 };

        double[] first = Fingerprint(instance, options);

        Assert.That(Fingerprint(instance, options with { ReservedRank = 6 }), Is.EqualTo(first));
    }

    [Test]
    public void AnotherSeedGivesOtherBits() =>
        Assert.That(Fingerprint(Problems[1](), new() { Seed = 8 }), Is.Not.EqualTo(Fingerprint(Problems[1](), new())));

    [Test]
    public void ThreadsReachTheSameOptimum([Range(0, 1)] int problem)
    {
        Instance<double> instance = Problems[problem]();
        using Solver<double> one = instance.CreateSolver();
        using Solver<double> three = instance.CreateSolver(new() { Threads = 3, SmallestPart = 2e5 });
        (SolveResult alone, SolveResult together) = (one.Solve(), three.Solve());

        Assert.That(together.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(together.Objective, Is.EqualTo(alone.Objective).Within(alone.Gap + together.Gap));
    }

    [Test]
    public void SolversCanTakeTurnsOnOneObjective()
    {
        Instance<double> instance = Instances.Sensing(20, 2);
        using Solver<double> first = instance.CreateSolver(), second = instance.Bounded(0.1).CreateSolver();
        for (int turn = 0; turn < 60; turn++)
        {
            first.Step();
            second.Step();
        }

        (double value, double gap, _) = instance.Judge(first.Solution);
        Assert.That(gap, Is.LessThan(1e-6 * value));
    }

    [Test]
    public void ASecondCallerIsRefusedAndTheFirstGoesOn()
    {
        Instance<double> instance = Instances.Sensing(12, 2);
        var objective = (SensingObjective)instance.Objective;
        using Solver<double> solver = instance.CreateSolver(), rival = instance.CreateSolver();
        Action[] intrusions =
        [
            () => solver.Step(), solver.Dispose, () => _ = solver.Solution.Rank, () => rival.Step(),
            () => objective.ReplaceObservations(new double[objective.Count]),
        ];

        SolveResult result = solver.Solve(progress: new Observer(_ => Array.ForEach(intrusions, intrusion =>
            Assert.That(() => Task.Run(intrusion).Wait(), Throws.InnerException.TypeOf<InvalidOperationException>()))));

        Assert.That((result.Status, result.Iterations > 0), Is.EqualTo((SolveStatus.Optimal, true)));
        instance.AssertHonest(solver.Solution, result);
    }

    private static double[] Fingerprint(Instance<double> instance, SolverOptions options)
    {
        using Solver<double> solver = instance.CreateSolver(options);
        SolveResult result = solver.Solve(new() { MaxIterations = 12 });
        return [result.Objective, result.Gap, .. solver.Solution.Weights, .. solver.Solution.Vectors.ToArray()];
    }
}
