using System.Numerics;
using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>The Walsh–Hadamard transform, yᵢ = Σⱼ (−1)^popcount(i and j)·xⱼ. It is its own adjoint.</summary>
internal static class WalshHadamard
{
    /// <summary>Transforms each column of a row-major matrix in place. Every path gives the same bits.</summary>
    /// <param name="values">The matrix. Its height and width are powers of two.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="path">Overrides <see cref="Simd.Path"/>.</param>
    public static void Transform(Span<double> values, int width = 1, SimdPath? path = null)
    {
        if (!BitOperations.IsPow2(values.Length) || !BitOperations.IsPow2(width) || width > values.Length)
        {
            throw new ArgumentException("The height and the width must be powers of two.", nameof(values));
        }

        Simd.Run(new Kernel(values, width), path);
    }

    private readonly unsafe ref struct Kernel(Span<double> values, int width) : IKernel
    {
        private readonly Span<double> _values = values;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            fixed (double* start = _values)
            {
                for (nint stride = width; stride < _values.Length; stride *= 4)
                {
                    if (stride < TLanes.Count)
                    {
                        Pass<ScalarLane>(start, start + _values.Length, stride);
                    }
                    else
                    {
                        Pass<TLanes>(start, start + _values.Length, stride);
                    }
                }
            }
        }

        /// <summary>Two levels of butterflies for one trip through memory, or the last level alone.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void Pass<TLanes>(double* start, double* end, nint stride)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            if (end - start == 2 * stride)
            {
                for (double* p = start; p < start + stride; p += TLanes.Count)
                {
                    Butterfly(TLanes.Load(p), TLanes.Load(p + stride), p, p + stride);
                }

                return;
            }

            for (double* group = start; group < end; group += 4 * stride)
            {
                for (double* p = group; p < group + stride; p += TLanes.Count)
                {
                    double* q = p + (2 * stride);
                    TLanes a = TLanes.Load(p), b = TLanes.Load(p + stride);
                    TLanes c = TLanes.Load(q), d = TLanes.Load(q + stride);
                    Butterfly(a + b, c + d, p, q);
                    Butterfly(a - b, c - d, p + stride, q + stride);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Butterfly<TLanes>(TLanes left, TLanes right, double* sum, double* difference)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            (left + right).Store(sum);
            (left - right).Store(difference);
        }
    }
}
