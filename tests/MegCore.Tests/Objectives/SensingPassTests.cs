using MegCore.Memory;
using MegCore.Tests.References;

namespace MegCore.Tests.Objectives;

public class SensingPassTests
{
    [TestCase(101, 1, 1)]
    [TestCase(101, 1, 3)]
    [TestCase(43, 7, 2)]
    public void OnePassGivesTheValueAndTheProduct(int n, int pairs, int threads)
    {
        const int Width = 9, Rank = 5;
        Instance<double> instance = Instances.Sensing(n, 1, pairs: pairs, oversampling: 4);
        var objective = (SensingObjective)instance.Objective;
        var random = new Random(1);
        var block = new ReadOnlyBlock<double>(random.Gaussian(n * Width), n, Width);
        double[] weights = random.Gaussian(Rank), expected = new double[n * Width], actual = new double[n * Width];
        (double value, Matrix gradient) =
            instance.Formula(Matrix.From(new FactoredMatrix<double>(block.SliceColumns(0, Rank), weights)));
        gradient.Multiply(block, new(expected, n, Width));
        double rounding = 1e-12 * Math.Sqrt(gradient.Dot(gradient));
        using var workers = new Workers(threads, smallestPart: 2e5);
        objective.Reserve(threads);

        Assert.That(
            objective.TryEvaluateAndApply(block, weights, new(actual, n, Width), workers),
            Is.EqualTo(value).Within(1e-10).Percent);
        Assert.That(actual, Is.EqualTo(expected).Within(rounding));

        // The gradient stays at that point.
        objective.ApplyGradient(block, new(actual, n, Width));
        Assert.That(actual, Is.EqualTo(expected).Within(rounding));
        Assert.That(objective.GradientTrace, Is.EqualTo(gradient.Trace).Within(rounding));
    }

    [Test]
    public void AMeasurementLongerThanAPanelIsStillSolved()
    {
        Instance<double> instance = Instances.Sensing(6, 1, pairs: 600, oversampling: 6);
        using Solver<double> solver = instance.CreateSolver();

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result);
    }

    [Test]
    public void ASolveTakesFewProducts()
    {
        Instance<double> instance = Instances.Sensing(40, 2, oversampling: 20);
        using Solver<double> solver = instance.CreateSolver(new() { MaxRank = 2 });

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result);
        Assert.That(result.GradientProducts, Is.LessThan(160));
    }
}
