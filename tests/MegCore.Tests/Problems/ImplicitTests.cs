using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Problems;

public class ImplicitTests
{
    // Wide enough for the iterative eigensolvers too, and for a pass that is split among threads.
    [TestCase(7, 9, 3, 0.0, 1)]
    [TestCase(7, 9, 0, 0.01, 1)]
    [TestCase(40, 30, 12, 0.01, 1)]
    [TestCase(300, 200, 5, 0.0, 80)]
    public void ValueAndGradientAreThoseOfTheSumOverAllCells(int height, int width, int rank, double tail, int columns)
    {
        (var random, int n) = (new Random(height), height + width);
        (CompletionObjective objective, double[] confidences) = Clicks(height, width, random);
        double[] vectors = random.Gaussian(n * rank), weights = [.. random.Gaussian(rank).Select(g => 0.1 + (g * g))];
        double[] block = random.Gaussian(n * columns), product = new double[n * columns], expected = [.. product];
        double sum = 0;
        for (int cell = 0; cell < confidences.Length; cell++)
        {
            (int i, int j) = (cell / width, height + (cell % width));
            double z = Enumerable.Range(0, rank)
                .Sum(k => (weights[k] - tail) * vectors[(i * rank) + k] * vectors[(j * rank) + k]);
            (double weight, double target) = confidences[cell] > 0 ? (confidences[cell], 1) : (1, 0);
            sum += weight * (z - target) * (z - target) / 2;
            for (int k = 0; k < columns; k++)
            {
                expected[(i * columns) + k] += weight * (z - target) / 2 * block[(j * columns) + k];
                expected[(j * columns) + k] += weight * (z - target) / 2 * block[(i * columns) + k];
            }
        }

        double value = objective.Evaluate(new(new(vectors, n, rank), weights, tail));
        objective.ApplyGradient(new(block, n, columns), new(product, n, columns));

        Assert.That(value, Is.EqualTo(sum).Within(1e-10).Percent);
        Assert.That(product, Is.EqualTo(expected).Within(1e-11 * (1 + expected.Max())));
    }

    // With a confidence of 1 the fit is to the table of clicks, so it shrinks that table's singular values.
    [Test]
    public void EqualWeightsGiveTheShrunkenSingularValues([Values(Method.Adaptive, Method.Mirror)] Method method)
    {
        // Blocks of ones, of the sizes 30×20 and 10×10, have the singular values √600 and 10.
        (int Row, int Column)[] cells =
        [
            .. from i in Enumerable.Range(0, 40) from j in Enumerable.Range(0, 30) where i < 30 == j < 20 select (i, j),
        ];
        var objective = new CompletionObjective(
            40, 30, [.. cells.Select(cell => cell.Row)], [.. cells.Select(cell => cell.Column)],
            [.. cells.Select(_ => 1.0)], CompletionLoss.Implicit);
        const double Shrinkage = 4;
        TraceConstraint bound = CompletionProblem.NuclearNormAtMost(Math.Sqrt(600) + 10 - (2 * Shrinkage));
        using var solver = new Solver<double>(objective, bound, new() { Method = method });

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.InRange((Shrinkage * Shrinkage) - 1e-9, (Shrinkage * Shrinkage) + result.Gap));
    }

    [Test]
    public void TwoThreadsGiveTheAnswerOfOne()
    {
        CompletionObjective objective = Clicks(1500, 1500, new(1), density: 0.004).Objective;
        double[] values = Array.ConvertAll([1, 2], threads =>
        {
            var options = new SolverOptions { Threads = threads, Rank = 48, MaxRank = 48 };
            using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(400), options);
            return solver.Solve(new() { MaxIterations = 1 }).Objective;
        });

        Assert.That(values[1], Is.EqualTo(values[0]).Within(1e-6).Percent);
    }

    // Its 10¹⁰ cells could be neither held nor passed over.
    [Test]
    public void AHugeTableCostsOnlyItsEntries()
    {
        int[] rows = [.. Enumerable.Range(0, 400).Select(k => k / 20)], columns = [.. rows.Select((_, k) => k % 20)];
        var problem = new CompletionProblem(100_000, 100_000, rows, columns, [], loss: CompletionLoss.Implicit);

        CompletionFit fit = problem.Solve(nuclearNorm: 10, options: new() { MaxRank = 2 });

        Assert.That(fit.Result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(fit.Model.Predict(3, 4), Is.EqualTo(0.5).Within(1e-3));
        Assert.That(fit.Model.Predict(null, 4), Is.EqualTo(0.5 * 20 / 100_000).Within(1).Percent, "The mean row.");
    }

    [Test]
    public void RepeatsAddUpAndAZeroIsUnseen()
    {
        static double Optimum(int[] rows, int[] columns, double[] counts) =>
            new CompletionProblem(3, 3, rows, columns, counts, loss: CompletionLoss.Implicit).Solve(1).Result.Objective;

        double once = Optimum([0, 1, 2], [0, 1, 0], [5, 1, 2]);

        Assert.That(Optimum([0, 1, 0, 2, 2], [0, 1, 0, 2, 0], [2, 1, 3, 0, 2]), Is.EqualTo(once).Within(1e-5));
        Assert.That(Optimum([0, 1, 2], [0, 1, 0], [2, 1, 2]), Is.LessThan(once - 0.01));
    }

    [TestCase(-1, "entry 2 is -1")]
    [TestCase(0, "every value is 0")]
    public void WhatIsNoCountIsRefused(double count, string cause) => Assert.That(
        () => new CompletionProblem(2, 2, [0, 1], [0, 1], [0, count], loss: CompletionLoss.Implicit),
        Throws.ArgumentException.With.Message.Contains(cause));

    [Test]
    public void OnlyCountsGetTheNoteThatPointsToThisLoss()
    {
        var planted = new Planted(60, 60, rank: 2, missing: 0.8);
        string[] NotesOn(Func<double, double> value) =>
            new CompletionProblem(60, 60, planted.Rows, planted.Columns, [.. planted.Values.Select(value)])
                .Pose(nuclearNorm: 1).Notes;

        Assert.That(NotesOn(y => Math.Ceiling(Math.Exp(1 + y))), Has.One.Contains("--loss implicit"));
        Assert.That(NotesOn(_ => 1), Has.One.Contains("--loss implicit"));
        Assert.That(NotesOn(y => Math.Clamp(Math.Round(3.5 + y), 1, 5)), Is.Empty);
        Assert.That(NotesOn(y => Math.Clamp(Math.Round(60 + (20 * y)), 0, 100)), Is.Empty);
        Assert.That(NotesOn(y => y > -0.5 ? 1 : 0), Is.Empty);
    }

    [Test]
    public void TheBestScoresComeFirstAndTiesKeepTheirOrder([Values(0, 1, 7, 500)] int count)
    {
        double[] scores =
            [.. new Random(1).Gaussian(200).Select(g => g < -1 ? double.NegativeInfinity : Math.Round(g, 1))];
        IEnumerable<int> sorted = Enumerable.Range(0, 200).Where(k => double.IsFinite(scores[k]))
            .OrderByDescending(k => scores[k]);

        Assert.That(TopScores.Of(scores, count), Is.EqualTo(sorted.Take(count)));
    }

    internal static (CompletionObjective Objective, double[] Confidences) Clicks(
        int height, int width, Random random, double density = 0.3)
    {
        int[] cells = [.. Enumerable.Range(0, height * width).Where(_ => random.NextDouble() < density)];
        double[] confidences = new double[height * width];
        Array.ForEach(cells, cell => confidences[cell] = random.Next(5));
        var objective = new CompletionObjective(
            height, width, [.. cells.Select(cell => cell / width)], [.. cells.Select(cell => cell % width)],
            [.. cells.Select(cell => confidences[cell])], CompletionLoss.Implicit);
        return (objective, confidences);
    }
}
