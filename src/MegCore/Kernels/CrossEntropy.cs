using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>−Σ y·log z and its derivatives, in one pass.</summary>
internal static class CrossEntropy
{
    // Summing in stretches keeps the rounding of millions of terms below what a line search notices.
    private const int Stretch = 1024;

    /// <summary>
    /// Returns the sum, and replaces each z by −y/z. Where y is 0 both are 0, whatever z is. Elsewhere z ≤ 0 makes
    /// the sum +∞.
    /// </summary>
    public static double Differentiate(Span<double> z, ReadOnlySpan<double> y, SimdPath? path = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, z.Length);
        double total = 0;
        for (; !z.IsEmpty; z = z[Math.Min(Stretch, z.Length)..])
        {
            int length = Math.Min(Stretch, z.Length);
            Simd.Run(new Kernel(z[..length], y[^z.Length..], ref total), path);
        }

        return total;
    }

    private readonly unsafe ref struct Kernel(Span<double> z, ReadOnlySpan<double> y, ref double total) : IKernel
    {
        private readonly Span<double> _z = z;
        private readonly ReadOnlySpan<double> _y = y;
        private readonly ref double _total = ref total;

        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            int whole = _z.Length - (_z.Length % TLanes.Count);
            _total -= SumWholeVectors<TLanes>(_z[..whole], _y) + SumWholeVectors<ScalarLane>(_z[whole..], _y[whole..]);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static double SumWholeVectors<TLanes>(Span<double> z, ReadOnlySpan<double> y)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes sum = 0;
            fixed (double* measurements = z, weights = y)
            {
                for (nint index = 0; index < z.Length; index += TLanes.Count)
                {
                    TLanes weight = TLanes.Load(weights + index), value = TLanes.Load(measurements + index);
                    value = TLanes.IfLess(0, weight, TLanes.IfLess(value, 0, 0, value), 1);
                    sum = TLanes.MultiplyAdd(weight, Elementary<TLanes>.Log(value), sum);
                    ((0 - weight) / value).Store(measurements + index);
                }
            }

            return sum.Sum();
        }
    }
}
