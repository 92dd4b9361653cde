using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Benchmarks.Kernels;

/// <summary>The work that the kernels are timed on. All inputs are positive, so no sum cancels.</summary>
internal static class Races
{
    private const int Entries = 100_000, Users = 600, Items = 10_000, Nodes = 14_000;

    // Widths that fill whole vectors, and two that do not.
    private static readonly int[] Widths = [1, 8, 13, 20, 32, 64];
    private static readonly int[] Ranks = [0, 16];

    public static IEnumerable<Race> Products(SciPy? sciPy) =>
        from shape in Shapes()
        from rank in shape.Name == "Short rows" ? Ranks : Ranks[..1]
        from width in Widths
        select Product($"{shape.Name}, rank {rank}, k = {width}", shape.Pattern, rank, width, sciPy);

    public static IEnumerable<Race> Samplings() =>
        from shape in Shapes()
        from width in Widths
        select Sampling($"{shape.Name}, k = {width}", shape.Pattern, width);

    /// <summary>Over numbers that fit in the first-level cache.</summary>
    public static IEnumerable<Race> Maps()
    {
        Memory<double> x = Draw(2048), y = Draw(x.Length);
        yield return new("log", y, [.. x.ToArray().Select(value => Math.Log(value))],
            Contender.OnEachPath(path => EigenvalueMaps.Log(x.Span, y.Span, path)),
            [
                Contender.Of("Math", () => MathLog(x.Span, y.Span)),
                Contender.Of("TensorPrimitives", () => TensorPrimitives.Log(x.Span, y.Span)),
            ]);

        // Shifted by the largest, the logarithms of eigenvalues are negative and span many powers of ten.
        TensorPrimitives.Multiply(x.Span, -30, x.Span);
        yield return new("exp", y, [.. x.ToArray().Select(Math.Exp)],
            Contender.OnEachPath(path => EigenvalueMaps.Exp(x.Span, 0, y.Span, path)),
            [
                Contender.Of("Math", () => MathExp(x.Span, y.Span)),
                Contender.Of("TensorPrimitives", () => TensorPrimitives.Exp(x.Span, y.Span)),
            ]);
    }

    /// <summary>A table of ratings with few users and many seldom rated items, its transpose, and a graph.</summary>
    private static (string Name, SparsePattern Pattern)[] Shapes()
    {
        var random = new Random(1);
        int[] Skewed(int count, int power) =>
            [.. Enumerable.Range(0, Entries).Select(_ => (int)(count * Math.Pow(random.NextDouble(), power)))];

        (int[] users, int[] items) = (Skewed(Users, 2), Skewed(Items, 4));
        return
        [
            ("Long rows", SparsePattern.FromCoordinates(Users, Items, users, items, out _)),
            ("Short rows", SparsePattern.FromCoordinates(Items, Users, items, users, out _)),
            ("Graph", SparsePattern.FromCoordinates(Nodes, Nodes, Skewed(Nodes, 1), Skewed(Nodes, 1), out _)),
        ];
    }

    private static Race Product(string name, SparsePattern pattern, int rank, int width, SciPy? sciPy)
    {
        (int rows, int columns) = (pattern.RowCount, pattern.ColumnCount);
        Memory<double> values = Draw(Entries), block = Draw(columns * width), product = Draw(rows * width);
        Memory<double> factor = Draw(rows * rank), coefficients = Draw(rank * width);
        double Element(int row, int column) =>
            Enumerable.Range(pattern.RowStarts[row], pattern.RowStarts[row + 1] - pattern.RowStarts[row])
                .Sum(entry => values.Span[entry] * block.Span[(pattern.Columns[entry] * width) + column])
            + Enumerable.Range(0, rank)
                .Sum(t => factor.Span[(row * rank) + t] * coefficients.Span[(t * width) + column]);

        return new(name, product, [.. Enumerable.Range(0, rows * width).Select(i => Element(i / width, i % width))],
            Contender.OnEachPath(path => LowRankPlusSparseProduct.Apply(
                pattern, values.Span, new(factor.Span, rows, rank), new(coefficients.Span, rank, width),
                new(block.Span, columns, width), new(product.Span, rows, width), accumulate: false, 0, rows, path)),
            sciPy is null ? [] : [sciPy.Product(pattern, rank, width, [values, factor, coefficients, block], product)]);
    }

    private static Race Sampling(string name, SparsePattern pattern, int width)
    {
        (int rows, int columns) = (pattern.RowCount, pattern.ColumnCount);
        Memory<double> left = Draw(rows * width), right = Draw(columns * width);
        Memory<double> weights = Draw(width), samples = Draw(Entries);
        double Sample(int row, int entry) => Enumerable.Range(0, width).Sum(
            j => left.Span[(row * width) + j] * weights.Span[j] * right.Span[(pattern.Columns[entry] * width) + j]);

        return new(name, samples, [.. pattern.ListRows().Select(Sample)],
            Contender.OnEachPath(path => EntrySampling.Sample(
                pattern, new(left.Span, rows, width), weights.Span, new(right.Span, columns, width), samples.Span,
                0, rows, path)),
            []);
    }

    /// <summary>Numbers in (0, 1], starting on a cache line as the solver's buffers do.</summary>
    public static Memory<double> Draw(int count)
    {
        double[] pinned = GC.AllocateArray<double>(count + (Arena.Alignment / sizeof(double)), pinned: true);
        var random = new Random(count);
        foreach (ref double number in pinned.AsSpan())
        {
            number = 1 - random.NextDouble();
        }

        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
        return pinned.AsMemory((int)(-address & (Arena.Alignment - 1)) / sizeof(double), count);
    }

    private static void MathLog(ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0; i < x.Length; i++)
        {
            y[i] = Math.Log(x[i]);
        }
    }

    private static void MathExp(ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0; i < x.Length; i++)
        {
            y[i] = Math.Exp(x[i]);
        }
    }
}
