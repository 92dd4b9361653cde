using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

[Category("Slow")]
public class ColdStartTests
{
    [Test]
    public void ACompletionStartsNearItsAnswer([Values(1, 2, 3)] int seed)
    {
        Instance<double> instance = Instances.Completion(300, 300, 2, seed, noise: 0, density: 0.2);
        using Solver<double> solver = instance.CreateSolver();

        SolveResult result = solver.Solve(new() { MaxIterations = 0 });

        instance.AssertFeasible(solver.Solution);
        Assert.That(result.Objective, Is.LessThan(0.7 * instance.Objective.Scale!.Value));
    }

    [Test]
    public void AFlatSpectrumStillGivesAStart()
    {
        // The two values of each cell cancel in the gradient at X = 0.
        int[] indices = [.. Enumerable.Range(0, 80).Select(k => k / 2)];
        double[] values = [.. Enumerable.Range(0, 80).Select(k => k % 2 == 0 ? 1.0 : -1)];
        var objective = new CompletionObjective(40, 40, indices, indices, values);
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(3));

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That((result.Objective, solver.Solution.Trace), Is.EqualTo((40.0, 3.0)).Within(1e-4));
    }

    [Test]
    public void AHighRankIsReachedInFewRises()
    {
        Instance<double> instance = Instances.Completion(150, 150, 60, density: 0.5);
        List<int> ranks = [];
        using Solver<double> solver = instance.CreateSolver();

        SolveResult result = solver.Solve(default, new Observer(report => ranks.Add(report.Rank)));

        instance.AssertHonest(solver.Solution, result);
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(ranks.Zip(ranks.Skip(1), (before, after) => after - before), Has.Some.AtLeast(14));
    }
}
