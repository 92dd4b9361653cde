using BenchmarkDotNet.Attributes;
using MegCore.Kernels;

namespace MegCore.Benchmarks.Kernels;

/// <summary>A kernel over a pattern like a table of ratings: few users, and many items that are seldom rated.</summary>
public abstract class SparseBenchmark : KernelBenchmark
{
    private const int MaxWidth = 64;
    private const int Users = 600, Items = 10_000, Entries = 100_000;

    private readonly Memory<double> _input = RandomNumbers(Items * MaxWidth);
    private readonly Memory<double> _output = RandomNumbers(Items * MaxWidth);

    /// <summary>Whether the rows are the items, and so mostly very short.</summary>
    [Params(false, true)]
    public bool ShortRows { get; set; }

    [Params(1, 8, 20, MaxWidth)]
    public int Width { get; set; }

    private protected SparsePattern Pattern { get; private set; } = null!;

    protected Memory<double> Values { get; } = RandomNumbers(Entries);

    [GlobalSetup]
    public void DrawPattern()
    {
        var random = new Random(1);
        int[] Skewed(int count, int power) =>
            [.. Enumerable.Range(0, Entries).Select(_ => (int)(count * Math.Pow(random.NextDouble(), power)))];

        (int[] users, int[] items) = (Skewed(Users, 2), Skewed(Items, 4));
        Pattern = ShortRows
            ? SparsePattern.FromCoordinates(Items, Users, items, users, out _)
            : SparsePattern.FromCoordinates(Users, Items, users, items, out _);
    }

    [Benchmark(Baseline = true)]
    public void Scalar() => Run(SimdPath.Scalar);

    protected ReadOnlyBlock<double> Input(int rows, int columns) => new(_input.Span, rows, columns);

    protected Block<double> Output() => new(_output.Span, Pattern.RowCount, Width);
}

public class Product : SparseBenchmark
{
    [Params(0, 16)]
    public int Rank { get; set; }

    protected override void Run(SimdPath path) => LowRankPlusSparseProduct.Apply(
        Pattern, Values.Span, Input(Pattern.RowCount, Rank), Input(Rank, Width), Input(Pattern.ColumnCount, Width),
        Output(), accumulate: false, 0, Pattern.RowCount, path);
}

public class Sampling : SparseBenchmark
{
    protected override void Run(SimdPath path) => EntrySampling.Sample(
        Pattern, Input(Pattern.RowCount, Width), Input(1, Width).Row(0), Input(Pattern.ColumnCount, Width),
        Values.Span, 0, Pattern.RowCount, path);
}
