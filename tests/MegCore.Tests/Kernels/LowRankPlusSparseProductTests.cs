using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

[Category("Slow")]
public sealed class LowRankPlusSparseProductTests(SimdPath path) : KernelFixture
{
    private const double Filler = 12345;

    [Test]
    public void MatchesTheDenseProductAtEveryWidth([Values(0, 1, 5)] int rank, [Values] bool accumulate)
    {
        for (int width = 0; width <= MaxWidth; width++)
        {
            var operands = Operands.Draw(width, rank, accumulate);
            Assert.That(Apply(operands, Layouts[0], (0, Rows)), Is.EqualTo(operands.Expected()).Within(Tolerance));
        }
    }

    [Test]
    public void BitsDependOnNeitherLayoutNorSplit([Values(1, 3, 32)] int parts, [Values] bool accumulate)
    {
        for (int width = 0; width <= MaxWidth; width++)
        {
            var operands = Operands.Draw(width, rank: 3, accumulate);
            long[] whole = Bits(Apply(operands, Layouts[0], (0, Rows)));
            foreach ((Edge, int) layout in Layouts)
            {
                Assert.That(Bits(Apply(operands, layout, Shares(parts))), Is.EqualTo(whole), $"{width} {layout}");
            }
        }
    }

    [Test]
    public void LeavesOtherRowsAlone([Values(1, 8, 39)] int width)
    {
        var operands = Operands.Draw(width, rank: 2, accumulate: true);
        double[] expected = [.. operands.Start.Cast<double>()];
        operands.Expected().AsSpan(2 * width, 5 * width).CopyTo(expected.AsSpan(2 * width));

        Assert.That(Apply(operands, Layouts[0], (2, 5)), Is.EqualTo(expected).Within(Tolerance));
    }

    [Test]
    public void MatchesThePlainSumOnManyRows([Values(1, 2, 4, 8, 20)] int width, [Values] bool ragged)
    {
        const int Order = 40_000;
        var random = new Random(width);
        int[] rows = [.. Enumerable.Range(0, 6 * Order).Select(entry => ragged ? random.Next(Order) : entry / 6)];
        int[] columns = [.. rows.Select(_ => random.Next(Order))];
        var pattern = SparsePattern.FromCoordinates(Order, Order, rows, columns, out int[] sources);
        double[] values = RandomVector(random, rows.Length), block = RandomVector(random, Order * width);
        double[] product = new double[block.Length], expected = new double[block.Length];
        for (int i = 0; i < values.Length * width; i++)
        {
            (int entry, int j) = Math.DivRem(i, width);
            expected[(rows[sources[entry]] * width) + j] += values[entry] * block[(pattern.Columns[entry] * width) + j];
        }

        LowRankPlusSparseProduct.Apply(
            pattern, values, default, default, new(block, Order, width), new(product, Order, width), false, 0, Order,
            path);

        Assert.That(pattern.IsRagged, Is.EqualTo(ragged));
        Assert.That(product.Zip(expected, (a, b) => Math.Abs(a - b)).Max(), Is.LessThan(Tolerance));
    }

    [Test]
    public void GivesZerosWithoutEntries([Values(0, 2)] int rows, [Values(0, 3)] int columns)
    {
        var pattern = new SparsePattern(columns, new int[rows + 1], []);
        double[] product = RandomVector(new Random(1), rows * 5);

        LowRankPlusSparseProduct.Apply(
            pattern, [], default, default, Zeros(columns, 5), new(product, rows, 5), false, 0, rows, path);

        Assert.That(product, Is.EqualTo(new double[rows * 5]));
    }

    [Test]
    public void RejectsEachWrongSize([Range(0, 9)] int wrong, [Values(-1, 1)] int error)
    {
        int[] sizes = [Pattern.EntryCount, Rows, 2, 2, 4, Pattern.ColumnCount, 4, Rows, 4, 0];
        void Call() => LowRankPlusSparseProduct.Apply(
            Pattern, new double[sizes[0]], Zeros(sizes[1], sizes[2]), Zeros(sizes[3], sizes[4]),
            Zeros(sizes[5], sizes[6]), Zeros(sizes[7], sizes[8]), false, sizes[9], Rows, path);
        Call();

        sizes[wrong] += error;

        Assert.That(Call, Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void AllocatesNothing([Values(1, 8, MaxWidth)] int width)
    {
        double[] input = new double[Rows * MaxWidth], product = new double[Rows * width];
        void Call() => LowRankPlusSparseProduct.Apply(
            Pattern, input.AsSpan(0, Pattern.EntryCount), new(input, Rows, 2), new(input, 2, width),
            new(input, Pattern.ColumnCount, width), new(product, Rows, width), true, 0, Rows, path);

        Assert.That(AllocatedBy(Call), Is.Zero);
    }

    private double[] Apply(Operands operands, (Edge Edge, int Gap) layout, params (int First, int Count)[] ranges)
    {
        using var memory = new GuardedMemory(layout.Edge);

        // The gaps differ, so that taking one stride for another shows.
        Span<double> values = memory.Copy(operands.Values);
        Block<double> factor = memory.Copy(operands.Factor, layout.Gap);
        Block<double> coefficients = memory.Copy(operands.Coefficients, 2 * layout.Gap);
        Block<double> block = memory.Copy(operands.Block, layout.Gap);
        Block<double> product = memory.Copy(operands.Start, 3 * layout.Gap, Filler);
        foreach ((int first, int count) in ranges)
        {
            LowRankPlusSparseProduct.Apply(
                Pattern, values, factor, coefficients, block, product, operands.Accumulate, first, count, path);
        }

        Assert.That(product.Elements.Count(Filler), Is.EqualTo(product.Elements.Length - operands.Start.Length));
        return ((ReadOnlyBlock<double>)product).ToArray();
    }

    private sealed record Operands(
        double[] Values, double[,] Factor, double[,] Coefficients, double[,] Block, double[,] Start, bool Accumulate)
    {
        public static Operands Draw(int width, int rank, bool accumulate)
        {
            var random = new Random(width);
            double[,] start = RandomMatrix(random, Rows, width);
            if (!accumulate && width > 0)
            {
                // Overwriting must not be done by multiplying with zero.
                start[0, 0] = start[1, width - 1] = double.NaN;
            }

            return new(
                RandomVector(random, Pattern.EntryCount), RandomMatrix(random, Rows, rank),
                RandomMatrix(random, rank, width), RandomMatrix(random, Pattern.ColumnCount, width), start, accumulate);
        }

        public double[] Expected()
        {
            double[,] dense = new double[Rows, Pattern.ColumnCount];
            for (int row = 0; row < Rows; row++)
            {
                for (int entry = Pattern.RowStarts[row]; entry < Pattern.RowStarts[row + 1]; entry++)
                {
                    dense[row, Pattern.Columns[entry]] += Values[entry];
                }
            }

            return [..
                from row in Enumerable.Range(0, Rows)
                from column in Enumerable.Range(0, Block.GetLength(1))
                select (Accumulate ? Start[row, column] : 0)
                    + Dot(dense, row, Block, column) + Dot(Factor, row, Coefficients, column)];
        }

        private static double Dot(double[,] left, int row, double[,] right, int column) =>
            Enumerable.Range(0, right.GetLength(0)).Sum(inner => left[row, inner] * right[inner, column]);
    }
}
