using System.Runtime.InteropServices;
using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

/// <summary>Runs a kernel's tests once on each path that the processor supports.</summary>
[TestFixtureSource(typeof(Simd), nameof(Simd.SupportedPaths))]
public abstract class KernelFixture
{
    /// <summary>Past two passes of the widest tile, with every remainder.</summary>
    protected const int MaxWidth = 143;

    /// <summary>The rounding of a few dozen terms below 1. Any missing term is far larger.</summary>
    protected const double Tolerance = 1e-13;

    /// <summary>Rows of each length from 0 to 15, unsorted and with repeats, that reach both outer columns.</summary>
    private protected static SparsePattern Pattern { get; } = RaggedPattern();

    /// <summary>Both guards, with rows packed and apart. Between them they meet every alignment.</summary>
    private protected static (Edge Edge, int Gap)[] Layouts { get; } =
        [(Edge.Start, 0), (Edge.End, 0), (Edge.Start, 3), (Edge.End, 1)];

    protected static int Rows => Pattern.RowCount;

    protected static (int First, int Count)[] Shares(int parts) =>
        [.. Enumerable.Range(0, parts).Select(part => Pattern.RowShare(part, parts))];

    protected static double[] RandomVector(Random random, int length) =>
        [.. Enumerable.Range(0, length).Select(_ => (2 * random.NextDouble()) - 1)];

    protected static double[,] RandomMatrix(Random random, int rows, int columns)
    {
        double[,] matrix = new double[rows, columns];
        System.Buffer.BlockCopy(RandomVector(random, matrix.Length), 0, matrix, 0, matrix.Length * sizeof(double));
        return matrix;
    }

    protected static Block<double> Zeros(int rows, int columns) => new(new double[rows * columns], rows, columns);

    protected static long[] Bits(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, long>(values).ToArray();

    /// <summary>The bytes that a second call allocates. The first may load types.</summary>
    protected static long AllocatedBy(Action action)
    {
        action();
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static SparsePattern RaggedPattern()
    {
        const int ColumnCount = 11;
        int[] lengths = [3, 0, 13, 1, 8, 4, 0, 0, 7, 2, 11, 5, 9, 6, 15, 14, 10, 12];
        int[] starts = [.. Enumerable.Range(0, lengths.Length + 1).Select(row => lengths[..row].Sum())];
        var random = new Random(1);
        IEnumerable<int> inner = Enumerable.Range(0, starts[^1] - 2).Select(_ => random.Next(ColumnCount));
        return new SparsePattern(ColumnCount, starts, [0, .. inner, ColumnCount - 1]);
    }
}
