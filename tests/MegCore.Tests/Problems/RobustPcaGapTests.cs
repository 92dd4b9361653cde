using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Problems;

/// <summary>The gap must not be below a recomputed one, with no allowance for the rounding of either.</summary>
[Category("Slow")]
public class RobustPcaGapTests
{
    private static readonly Dictionary<string, (Planted Planted, double Offset)> Cases = new()
    {
        ["clean"] = (new(30, 40, 2, outliers: 0.05), 0),
        ["no outliers"] = (new(24, 20, 1), 0),
        ["a higher rank"] = (new(50, 50, 8), 0),
        ["an offset"] = (new(40, 30, 2, outliers: 0.05), 100),
        ["constant, so that all roundings agree"] = (new(20, 30, 1), 1e17),
        ["missing cells"] = (new(50, 45, 2, missing: 0.2, outliers: 0.03), 0),
        ["listed cells"] = (new(60, 60, 1, missing: 0.92), 10),
        ["noise"] = (new(30, 40, 2, noise: 0.05, outliers: 0.05), 0),
        ["outliers whose loss rivals the squares"] = (new(40, 40, 2, outliers: 0.05, outlierSize: 5e6), 0),
        ["huge outliers"] = (new(40, 40, 2, outliers: 0.05, outlierSize: 1e30), 0),
    };

    private static IEnumerable<string> Names => Cases.Keys;

    [Test]
    public void TheGapCoversTheRoundingOfARecomputation(
        [ValueSource(nameof(Names))] string name, [Values(1e-40, 1, 3e20)] double scale)
    {
        (Planted planted, double offset) = Cases[name];
        double[] cells = Array.ConvertAll(planted.Cells, y => scale * (y + offset));
        RobustPcaPlan plan = new RobustPcaProblem(planted.Height, planted.Width, cells).Plan();
        using Solver<double> solver = plan.Open(options: null);

        SolveResult result = solver.Solve();

        // Z from the weights and from the saved factors, which are rounded differently.
        LowRankMatrix factors = plan.LowRankOf(solver.Solution);
        double[] gaps =
        [
            Recompute((i, j) => solver.Solution.Entry(i, planted.Height + j)), Recompute((i, j) => factors[i, j]),
        ];
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(gaps, Is.All.LessThanOrEqualTo(result.Gap));

        double Recompute(Func<int, int, double> lowRank)
        {
            Matrix gradient = Matrix.From(planted.Height + planted.Width, (i, j) => i == j ? plan.Penalty / 2 : 0);
            double innerProduct = plan.Penalty / 2 * solver.Solution.Trace;
            foreach ((int i, int j) in planted.Rows.Zip(planted.Columns))
            {
                double z = lowRank(i, j);
                double slope = Math.Clamp(z - cells[(i * planted.Width) + j], -plan.Threshold, plan.Threshold);
                gradient[i, planted.Height + j] = gradient[planted.Height + j, i] = slope / 2;
                innerProduct += slope * z;
            }

            return innerProduct - (plan.Constraint.Trace * Math.Min(0, gradient.Eigenvalues()[0]));
        }
    }
}
