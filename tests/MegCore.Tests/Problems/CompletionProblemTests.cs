using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Problems;

public class CompletionProblemTests
{
    private static readonly int[] Rows = [0, 0, 0, 1, 1, 1], Columns = [0, 1, 2, 0, 1, 2];

    // With every entry seen, the nuclear-norm ball shrinks the singular values, here 5 and 2, by a common amount.
    [TestCase(Method.Adaptive, 1e-9)]
    [TestCase(Method.LowRank, 1e-6)]
    public void AFullMatrixIsSoftThresholded(Method method, double tolerance)
    {
        var problem = new CompletionProblem(2, 3, Rows, Columns, [3, 4, 0, 0, 0, -2], Centering.None);
        using var solver = new Solver<double>(
            problem.Objective, CompletionProblem.NuclearNormAtMost(4), new() { Method = method, Rank = 2 });

        SolveResult result = solver.Solve(new() { Tolerance = tolerance });
        LowRankMatrix z = problem.ModelOf(solver.Solution).LowRank;
        (double[] left, double[] right) = (z.Left.ToArray(), z.Right.ToArray());

        double[] expected = [2.1, 2.8, 0, 0, 0, -0.5];
        Assert.That(result.Objective, Is.EqualTo(1.5 * 1.5).Within(1e-5));
        for (int k = 0; k < 6; k++)
        {
            (int i, int j) = (Rows[k], Columns[k]);
            double prediction = problem.Predict(solver.Solution, i, j);
            Assert.That(prediction, Is.EqualTo(expected[k]).Within(1e-4));
            Assert.That(
                left[2 * i] * right[2 * j] + left[2 * i + 1] * right[2 * j + 1], Is.EqualTo(prediction).Within(1e-14));
        }
    }

    [Test]
    public void TheBiasesSolveTheirRidgeProblem()
    {
        var random = new Random(1);
        int[] rows = random.GetItems<int>([0, 1, 2, 3], 50), columns = random.GetItems<int>([0, 1, 2, 3, 4], 50);
        double[] values = [.. random.Gaussian(50).Zip(rows, (noise, row) => 3 + row + noise)];

        Baseline baseline = new CompletionProblem(4, 6, rows, columns, values).Baseline;

        // At the minimum, the residuals of a row or column sum to 5 times its bias.
        double[] residuals = [.. values.Select((value, k) => value - baseline[rows[k], columns[k]])];
        IEnumerable<double> Sums(int[] indices, int count) =>
            Enumerable.Range(0, count).Select(i => residuals.Where((_, k) => indices[k] == i).Sum() / 5);
        Assert.That(baseline.Mean, Is.EqualTo(values.Average()).Within(1e-14));
        Assert.That(baseline.RowBiases.ToArray(), Is.EqualTo(Sums(rows, 4)).Within(1e-5));
        Assert.That(baseline.ColumnBiases.ToArray(), Is.EqualTo(Sums(columns, 6)).Within(1e-5));
    }

    [Test]
    public void EqualValuesArePredictedExactly([Values(Centering.Mean, Centering.Biases)] Centering centering)
    {
        var problem = new CompletionProblem(2, 3, Rows, Columns, [0.1, 0.1, 0.1, 0.1, 0.1, 0.1], centering);
        using var solver = new Solver<double>(problem.Objective, CompletionProblem.NuclearNormAtMost(1));

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(problem.Predict(solver.Solution, 1, 2), Is.EqualTo(0.1).Within(1e-6));
    }
}
