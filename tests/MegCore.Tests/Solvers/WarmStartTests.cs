using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

[TestFixture(EigenPath.Dense)]
[TestFixture(EigenPath.Iterative)]
public class WarmStartTests(EigenPath path)
{
    private const int Order = 20;

    private readonly Instance<double> _instance = Instances.Sensing(Order, 3);

    [Test]
    public void AnExactStartNeedsNoStepAndSurvivesMany()
    {
        using Solver<double> first = _instance.CreateSolver(path.Options());
        using Solver<double> second = _instance.CreateSolver(path.Options());
        SolveResult cold = first.Solve(new() { Tolerance = 1e-15 });
        second.WarmStart(first.Solution.Vectors, first.Solution.Weights);

        SolveResult warm = second.Solve(new() { Tolerance = 1e-11 });
        SolveResult later = second.Solve(new() { Tolerance = 0, MaxIterations = 50 });

        Assert.That((warm.Status, warm.Iterations), Is.EqualTo((SolveStatus.Optimal, 0)));
        Assert.That(later.Objective, Is.EqualTo(cold.Objective).Within(1e-10).Percent);
        _instance.AssertHonest(second.Solution, later);
    }

    [Test]
    public void AnyFactorsGiveTheirMatrixScaledToTheTrace([Values(1, 5, Order)] int count)
    {
        // The columns are not orthonormal, the last repeats the first, and the weights are in no order.
        double[] v = new Random(3).Gaussian(Order * count);
        double[] w = [.. Enumerable.Range(1, count).Select(j => j % 3 * 1.0)];
        for (int i = 0; i < Order; i++)
        {
            v[(i * count) + count - 1] = v[i * count];
        }

        Matrix given = Matrix.From(new FactoredMatrix<double>(new(v, Order, count), w));
        Matrix expected = new Matrix(Order).Plus(_instance.Constraint.Trace / given.Trace, given);
        using Solver<double> solver = _instance.CreateSolver(path.Options() with { ReservedRank = 1 });

        solver.WarmStart(new(v, Order, count), w);
        solver.WarmStart(solver.Solution.Vectors, solver.Solution.Weights);

        _instance.AssertFeasible(solver.Solution);
        Assert.That(Matrix.From(solver.Solution).DistanceTo(expected), Is.LessThan(1e-12));
        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
    }

    [Test]
    public void TheLargestPartSurvivesARankCapAndABoundLeavesItsSize()
    {
        double[] v = new double[Order * 3];
        (v[0], v[4], v[8]) = (1, 1, 1);
        using Solver<double> solver = _instance.Bounded().CreateSolver(path.Options() with { MaxRank = 2 });

        solver.WarmStart(new(v, Order, 3), [0.2, 0.1, 0.3]);

        Assert.That(solver.Solution.Weights.ToArray(), Is.EqualTo(new[] { 0.3, 0.2 }).Within(1e-15));
        Assert.That(solver.Solution.Entry(2, 2), Is.EqualTo(0.3).Within(1e-15));
    }

    [TestCase(Order - 1, 1, 1)]
    [TestCase(Order, double.NaN, 1)]
    [TestCase(Order, double.PositiveInfinity, 1)]
    [TestCase(Order, 1e200, 1)]
    [TestCase(Order, 0, 1)]
    [TestCase(Order, 1, 0)]
    [TestCase(Order, 1, -1)]
    [TestCase(Order, 1, double.NaN)]
    public void ABadStartIsRefusedAndLosesNothing(int rows, double entry, double weight)
    {
        using Solver<double> solver = _instance.CreateSolver(path.Options());
        solver.Solve();
        double[] before = solver.Solution.Vectors.ToArray(), vector = [.. Enumerable.Repeat(entry, rows)];

        Assert.That(() => solver.WarmStart(new(vector, rows, 1), [weight]), Throws.ArgumentException);
        Assert.That(solver.Solution.Vectors.ToArray(), Is.EqualTo(before));
        Assert.That(solver.Solve().Iterations, Is.Zero);
    }

    [Test]
    public void NewObservationsAreSeenByTheNextStepAndSolve()
    {
        var random = new Random(5);
        int[] rows = random.GetItems<int>([0, 1, 2, 3, 4, 5, 6, 7], 60);
        int[] columns = random.GetItems<int>([0, 1, 2, 3, 4, 5], 60);
        double[] old = random.Gaussian(60);
        double[] drifted = [.. old.Zip(random.Gaussian(60), (y, drift) => y + (1e-3 * drift))];
        CompletionObjective changing = new(8, 6, rows, columns, old), fresh = new(8, 6, rows, columns, drifted);
        using Solver<double> warm = new(changing, TraceConstraint.EqualTo(8), path.Options());
        using Solver<double> cold = new(fresh, TraceConstraint.EqualTo(8), path.Options());
        warm.Solve();

        changing.ReplaceObservations(drifted);
        Assert.That(() => changing.ReplaceObservations([.. drifted[1..], double.NaN]), Throws.ArgumentException);
        double beforeStep = fresh.Evaluate(warm.Solution);

        Assert.That(warm.Step().Objective, Is.EqualTo(fresh.Evaluate(warm.Solution)).And.LessThan(beforeStep));
        (SolveResult again, SolveResult anew) = (warm.Solve(), cold.Solve());
        Assert.That(again.Objective, Is.EqualTo(anew.Objective).Within(again.Gap + anew.Gap));
        Assert.That(again.Iterations, Is.LessThan(anew.Iterations));
    }

    [Test]
    public void AStoppedSolveReturnsTheBestIterate()
    {
        Instance<double> instance = Instances.Completion(20, 30, 3, density: 0.3);
        int climbs = 0;
        for (int limit = 2; limit < 40; limit++)
        {
            // Only mirror steps climb.
            List<double> values = [];
            using Solver<double> solver = instance.CreateSolver(path.Options() with { Method = Method.Mirror });
            SolveResult result = solver.Solve(
                new() { Tolerance = 0, MaxIterations = limit }, new Observer(report => values.Add(report.Objective)));

            climbs += values[^1] > 1.000001 * values.Min() ? 1 : 0;

            // Balancing between two steps can reach a lower value than any step reports.
            Assert.That(result.Objective, Is.AtMost(values.Min()).Within(1e-10).Percent);
            Assert.That(instance.Objective.Evaluate(solver.Solution), Is.EqualTo(result.Objective).Within(1e-10));
        }

        Assert.That(climbs, Is.Positive, "Some run ends on an iterate that is not its best");
    }
}
