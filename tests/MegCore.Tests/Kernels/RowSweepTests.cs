using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class RowSweepTests(SimdPath path) : KernelFixture
{
    [Test]
    public void MatchesTheDefinition([Values(8, 16, 24, 32, 40, 48)] int width, [Values(0, 1, 1.8)] double relaxation)
    {
        var random = new Random(width);
        var pattern = new SparsePattern(Rows, Pattern.RowStarts.ToArray(), Pattern.Columns.ToArray());
        double[] values = RandomVector(random, pattern.EntryCount);
        double[][] rows = [.. Enumerable.Range(0, Rows).Select(_ => Unit(RandomVector(random, width)))];
        double[] block = [.. rows.SelectMany(row => row)], alignments = new double[Rows], expected = new double[Rows];

        RowSweep.Run(pattern, values, new(block, Rows, width), relaxation, alignments, new double[width], path);

        for (int i = 0; i < Rows; i++)
        {
            double[] pull = new double[width];
            for (int e = pattern.RowStarts[i]; e < pattern.RowStarts[i + 1]; e++)
            {
                pull = [.. pull.Zip(rows[pattern.Columns[e]], (sum, x) => sum + (values[e] * x))];
            }

            expected[i] = pull.Zip(rows[i], (g, r) => g * r).Sum();
            rows[i] = pull.All(g => g == 0)
                ? rows[i]
                : Unit([.. Unit(pull).Zip(rows[i], (g, r) => (relaxation * g) + ((1 - relaxation) * r))]);
        }

        Assert.That(block, Is.EqualTo(rows.SelectMany(row => row).ToArray()).Within(Tolerance));
        Assert.That(alignments, Is.EqualTo(expected).Within(Tolerance));
    }

    private static double[] Unit(double[] x) => Array.ConvertAll(x, value => value / Math.Sqrt(x.Sum(v => v * v)));
}
