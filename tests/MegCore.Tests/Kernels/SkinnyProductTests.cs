using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class SkinnyProductTests(SimdPath path) : KernelFixture
{
    public enum Form
    {
        Times,
        TransposeTimes,
        TimesTranspose,
    }

    // Every height of a patch, every remainder of a strip and of a register, and the ends of the cache's blocks.
    private static IEnumerable<(int Rows, int Columns, int Depth)> Shapes =>
    [
        .. Enumerable.Range(0, 18).SelectMany(side => new[] { (side, 7, 19), (side, 29, 9), (11, side, 21) }),
        .. Enumerable.Range(0, 59).SelectMany(side => new[] { (3, side, 5), (6, side, 5), (4, 5, side) }),
        (97, 12, 129), (200, 3, 8), (2, 100, 17), (4, 9, 1031),
    ];

    [Test]
    public void MatchesTheDefinitionAndStaysInItsBlocks([Values] Form form, [Values(0, -0.5)] double beta)
    {
        var random = new Random(1);
        foreach ((int rows, int columns, int depth) in Shapes)
        {
            double[,] a = RandomMatrix(random, rows, depth), b = RandomMatrix(random, depth, columns);
            double[,] c = RandomMatrix(random, rows, columns);
            double[,] expected = Tabulate(rows, columns, (i, j) =>
                (beta * c[i, j]) + (3 * Enumerable.Range(0, depth).Sum(p => a[i, p] * b[p, j])));
            foreach ((Edge edge, int gap) in Layouts)
            {
                using var memory = new GuardedMemory(edge);
                Block<double> result = memory.Copy(beta == 0 ? Tabulate(rows, columns, (_, _) => double.NaN) : c, gap);
                Multiply(form, new(3, beta, memory.Copy(new double[gap * 100]), path), memory, a, b, result, gap);

                double error = 0;
                for (int at = 0; at < result.Elements.Length; at++)
                {
                    (int i, int j) = Math.DivRem(at, result.Stride);
                    double value = result.Elements[at];
                    double miss = j < columns ? Math.Abs(value - expected[i, j]) : double.IsNaN(value) ? 0 : 1;
                    error = Math.Max(error, miss);
                }

                Assert.That(error, Is.LessThan(10 * Tolerance), $"{rows}×{columns}×{depth}, {edge}, gap {gap}");
            }
        }
    }

    [Test]
    public void ShapesThatDisagreeAreRefused([Values] Form form) => Assert.That(
        () =>
        {
            using var memory = new GuardedMemory(Edge.End);
            Multiply(form, new(1, 0, path: path), memory, new double[2, 3], new double[4, 2], Zeros(2, 2), 0);
        },
        Throws.ArgumentException);

    private static void Multiply(
        Form form, SkinnyProduct product, GuardedMemory memory, double[,] a, double[,] b, Block<double> c, int gap)
    {
        switch (form)
        {
            case Form.Times:
                product.Times(memory.Copy(a, gap), memory.Copy(b, gap), c);
                break;
            case Form.TransposeTimes:
                product.TransposeTimes(memory.Copy(Transpose(a), gap), memory.Copy(b, gap), c);
                break;
            default:
                product.TimesTranspose(memory.Copy(a, gap), memory.Copy(Transpose(b), gap), c);
                break;
        }
    }

    private static double[,] Transpose(double[,] a) => Tabulate(a.GetLength(1), a.GetLength(0), (i, j) => a[j, i]);

    private static double[,] Tabulate(int rows, int columns, Func<int, int, double> entry)
    {
        double[,] matrix = new double[rows, columns];
        for (int at = 0; at < matrix.Length; at++)
        {
            matrix[at / columns, at % columns] = entry(at / columns, at % columns);
        }

        return matrix;
    }
}
