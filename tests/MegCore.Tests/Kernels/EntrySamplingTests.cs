using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public sealed class EntrySamplingTests(SimdPath path) : KernelFixture
{
    [Test]
    public void MatchesThePlainSumAtEveryRank()
    {
        for (int rank = 0; rank <= MaxWidth; rank++)
        {
            var factors = Factors.Draw(rank);
            Assert.That(Sample(factors, Layouts[0], (0, Rows)), Is.EqualTo(factors.Expected()).Within(Tolerance));
        }
    }

    [Test]
    public void BitsDependOnNeitherLayoutNorSplit([Values(1, 3, 32)] int parts)
    {
        for (int rank = 0; rank <= MaxWidth; rank++)
        {
            var factors = Factors.Draw(rank);
            long[] whole = Bits(Sample(factors, Layouts[0], (0, Rows)));
            foreach ((Edge, int) layout in Layouts)
            {
                Assert.That(Bits(Sample(factors, layout, Shares(parts))), Is.EqualTo(whole), $"{rank} {layout}");
            }
        }
    }

    [Test]
    public void LeavesOtherRowsAlone([Values(0, 1, 8, 39)] int rank)
    {
        var factors = Factors.Draw(rank);
        (int first, int end) = (Pattern.RowStarts[2], Pattern.RowStarts[7]);
        double[] expected = factors.Expected();
        expected.AsSpan(..first).Fill(double.NaN);
        expected.AsSpan(end..).Fill(double.NaN);

        Assert.That(Sample(factors, Layouts[0], (2, 5)), Is.EqualTo(expected).Within(Tolerance));
    }

    [Test]
    public void TakesDefaultBlocksForRankZero()
    {
        double[] samples = RandomVector(new Random(1), Pattern.EntryCount);

        EntrySampling.Sample(Pattern, default, [], default, samples, 0, Rows, path);

        Assert.That(samples, Is.All.Zero);
    }

    [Test]
    public void RejectsEachWrongSize([Range(0, 6)] int wrong, [Values(-1, 1)] int error)
    {
        int[] sizes = [Rows, 3, 3, Pattern.ColumnCount, 3, Pattern.EntryCount, 0];
        void Call() => EntrySampling.Sample(
            Pattern, Zeros(sizes[0], sizes[1]), new double[sizes[2]], Zeros(sizes[3], sizes[4]), new double[sizes[5]],
            sizes[6], Rows, path);
        Call();

        sizes[wrong] += error;

        Assert.That(Call, Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void AllocatesNothing([Values(0, 1, 8, MaxWidth)] int rank)
    {
        double[] input = new double[Rows * rank], samples = new double[Pattern.EntryCount];
        void Call() => EntrySampling.Sample(
            Pattern, new(input, Rows, rank), input.AsSpan(0, rank), new(input, Pattern.ColumnCount, rank), samples,
            0, Rows, path);

        Assert.That(AllocatedBy(Call), Is.Zero);
    }

    /// <summary>The samples, with NaN where the kernel wrote none.</summary>
    private double[] Sample(Factors factors, (Edge Edge, int Gap) layout, params (int First, int Count)[] ranges)
    {
        using var memory = new GuardedMemory(layout.Edge);
        Block<double> left = memory.Copy(factors.Left, layout.Gap);
        Span<double> weights = memory.Copy(factors.Weights);
        Block<double> right = memory.Copy(factors.Right, 2 * layout.Gap);
        Span<double> samples = memory.Copy([.. Enumerable.Repeat(double.NaN, Pattern.EntryCount)]);
        foreach ((int first, int count) in ranges)
        {
            EntrySampling.Sample(Pattern, left, weights, right, samples, first, count, path);
        }

        return samples.ToArray();
    }

    private sealed record Factors(double[,] Left, double[] Weights, double[,] Right)
    {
        public static Factors Draw(int rank)
        {
            var random = new Random(rank);
            double[] weights = RandomVector(random, rank);
            return new(RandomMatrix(random, Rows, rank), weights, RandomMatrix(random, Pattern.ColumnCount, rank));
        }

        public double[] Expected() => [..
            from row in Enumerable.Range(0, Rows)
            from column in Pattern.Columns[Pattern.RowStarts[row]..Pattern.RowStarts[row + 1]].ToArray()
            select Weights.Select((weight, term) => Left[row, term] * weight * Right[column, term]).Sum()];
    }
}
