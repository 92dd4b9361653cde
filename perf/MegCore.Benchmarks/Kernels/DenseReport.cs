using System.Numerics.Tensors;
using MegCore.Blas;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Benchmarks.Kernels;

/// <summary>Times a dense measurement pass against the hardware, and the tall products against OpenBLAS.</summary>
internal static class DenseReport
{
    private const int Order = 400, Count = 40_000, Side = 800, Tall = 5000;

    public static void Print()
    {
        Console.WriteLine($"{Simd.Path}, and OpenBLAS on its {OpenBlas.EnsureLoaded().Kernel} kernel.\n");
        PrintPasses([4, 6, 8, 16]);
        Console.WriteLine("\n| k | Aᵀ·B, GFLOP/s | Against OpenBLAS | A·Y, GFLOP/s | Against OpenBLAS |");
        Console.WriteLine("|---|---|---|---|---|");
        foreach (int k in (int[])[8, 20, 40, 80])
        {
            Console.WriteLine($"| {k} | {RaceProduct(k, Tall, k, true)} | {RaceProduct(Tall, k, k, false)} |");
        }
    }

    private static void PrintPasses(int[] widths)
    {
        Memory<double> a = Races.Draw(Count * Order), b = a.ToArray();
        Memory<double> square = Races.Draw(Side * Side), result = Races.Draw(Side * Side);
        var objective = new SensingObjective(Order, a, b, new double[Count]);
        double[] seconds = Race.Time(
        [
            Contender.Of("Reading", () => TensorPrimitives.Dot<double>(a.Span, b.Span)),
            Contender.Of("dgemm", () => Cblas.Gemm<double>(
                Operation.None, Operation.Adjoint, Side, Side, Side,
                1, square.Span, Side, square.Span, Side, 0, result.Span, Side)),
            .. widths.Select(width => Pass(objective, width)),
        ]);

        double rate = 2.0 * Side * Side * Side / seconds[1];
        Console.WriteLine($"Reading {16e-9 * a.Length / seconds[0]:F0} GB/s, dgemm {1e-9 * rate:F0} GFLOP/s.\n");
        Console.WriteLine("| Vectors | Pass | Reading alone | At dgemm's rate | Share of the limit |");
        Console.WriteLine("|---|---|---|---|---|");
        foreach ((int width, double pass) in widths.Zip(seconds[2..]))
        {
            double arithmetic = 8.0 * a.Length * width / rate;
            Console.WriteLine($"| {width} | {1e3 * pass:F1} ms | {1e3 * seconds[0]:F1} ms | {1e3 * arithmetic:F1} ms "
                + $"| {100 * Math.Max(seconds[0], arithmetic) / pass:F0}% |");
        }
    }

    /// <summary>f and G·V at X = V·Vᵀ. With y = 0, ⟨V, G·V⟩ must be 2·f.</summary>
    private static Contender Pass(SensingObjective objective, int width)
    {
        Memory<double> block = Races.Draw(Order * width), product = Races.Draw(Order * width);
        double[] weights = [.. Enumerable.Repeat(1.0, width)];
        return Contender.Of($"{width}", () =>
        {
            double? value = objective.TryEvaluateAndApply(
                new(block.Span, Order, width), weights, new(product.Span, Order, width), Workers.CallingThread);
            if (TensorPrimitives.Dot<double>(block.Span, product.Span) / value is not (> 2 - 1e-10 and < 2 + 1e-10))
            {
                throw new InvalidOperationException($"The pass with {width} vectors is wrong.");
            }
        });
    }

    private static string RaceProduct(int rows, int depth, int columns, bool isInner)
    {
        Memory<double> a = Races.Draw(rows * depth), b = Races.Draw(depth * columns), c = Races.Draw(rows * columns);
        double[] transposed =
            [.. Enumerable.Range(0, b.Length).Select(i => b.Span[(i % depth * columns) + (i / depth)])];
        double Element(int i, int j) => Enumerable.Range(0, depth)
            .Sum(p => a.Span[isInner ? (p * rows) + i : (i * depth) + p] * b.Span[(p * columns) + j]);

        Action ours = isInner
            ? () => new SkinnyProduct(1, 0).TransposeTimes(
                new(a.Span, depth, rows), new(b.Span, depth, columns), new(c.Span, rows, columns))
            : () => new SkinnyProduct(1, 0).Times(
                new(a.Span, rows, depth), new(b.Span, depth, columns), new(c.Span, rows, columns));
        Action blas = isInner
            ? () => Cblas.Gemm<double>(
                Operation.None, Operation.Adjoint, columns, rows, depth,
                1, b.Span, columns, a.Span, rows, 0, c.Span, columns)
            : () => Cblas.Gemm<double>(
                Operation.Adjoint, Operation.None, columns, rows, depth,
                1, transposed, depth, a.Span, depth, 0, c.Span, columns);
        double[] expected = [.. Enumerable.Range(0, c.Length).Select(i => Element(i / columns, i % columns))];
        var race = new Race("Tall", c, expected, [Contender.Of("MegCore", ours)], [Contender.Of("OpenBLAS", blas)]);
        double[] seconds = race.Run();
        return $"{2e-9 * rows * depth * columns / seconds[0]:F0} | {seconds[1] / seconds[0]:F1}×";
    }
}
