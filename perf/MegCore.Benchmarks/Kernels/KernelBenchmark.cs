using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Running;

namespace MegCore.Benchmarks.Kernels;

/// <summary>Times a kernel on the vector paths. A subclass adds the scalar path and names the baseline.</summary>
public abstract class KernelBenchmark
{
    /// <summary>False for a case that is named after a path which this processor lacks.</summary>
    public static bool IsSupported(BenchmarkCase benchmark) =>
        !Enum.TryParse(benchmark.Descriptor.WorkloadMethod.Name, out SimdPath path)
        || Simd.SupportedPaths().Contains(path);

    [Benchmark]
    public void Vector128() => Run(SimdPath.Vector128);

    [Benchmark]
    public void Vector256() => Run(SimdPath.Vector256);

    /// <summary>Numbers in (0, 1], starting on a cache line as the solver's buffers do.</summary>
    protected static Memory<double> RandomNumbers(int count)
    {
        const int Line = 64;
        double[] pinned = GC.AllocateArray<double>(count + (Line / sizeof(double)), pinned: true);
        var random = new Random(count);
        foreach (ref double number in pinned.AsSpan())
        {
            number = 1 - random.NextDouble();
        }

        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
        return pinned.AsMemory((int)(-address & (Line - 1)) / sizeof(double), count);
    }

    protected abstract void Run(SimdPath path);
}
