using System.Numerics.Tensors;
using BenchmarkDotNet.Attributes;
using MegCore.Kernels;

namespace MegCore.Benchmarks.Kernels;

/// <summary>An eigenvalue map over numbers that fit in the first-level cache.</summary>
public abstract class MapBenchmark : KernelBenchmark
{
    private const int Length = 1024;

    protected Memory<double> Input { get; } = RandomNumbers(Length);

    protected Memory<double> Output { get; } = RandomNumbers(Length);

    [Benchmark]
    public void Scalar() => Run(SimdPath.Scalar);
}

public class LogMap : MapBenchmark
{
    [Benchmark(Baseline = true)]
    public void MathLog()
    {
        Span<double> input = Input.Span, output = Output.Span;
        for (int index = 0; index < input.Length; index++)
        {
            output[index] = Math.Log(input[index]);
        }
    }

    [Benchmark]
    public void TensorPrimitivesLog() => TensorPrimitives.Log(Input.Span, Output.Span);

    protected override void Run(SimdPath path) => EigenvalueMaps.Log(Input.Span, Output.Span, path);
}

public class ExpMap : MapBenchmark
{
    // Shifted by the largest, the logarithms of eigenvalues are negative and span many powers of ten.
    [GlobalSetup]
    public void Spread() => TensorPrimitives.Multiply(Input.Span, -30, Input.Span);

    [Benchmark(Baseline = true)]
    public void MathExp()
    {
        Span<double> input = Input.Span, output = Output.Span;
        for (int index = 0; index < input.Length; index++)
        {
            output[index] = Math.Exp(input[index]);
        }
    }

    [Benchmark]
    public void TensorPrimitivesExp() => TensorPrimitives.Exp(Input.Span, Output.Span);

    protected override void Run(SimdPath path) => EigenvalueMaps.Exp(Input.Span, 0, Output.Span, path);
}
