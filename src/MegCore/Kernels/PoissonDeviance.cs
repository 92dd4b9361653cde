using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>Σ z − y − y·log(z/y) for means z and counts y ≥ 0, and its derivatives 1 − y/z.</summary>
internal readonly unsafe ref struct PoissonDeviance(double* means, double* counts, int length, double* sum) : IKernel
{
    // A count below this share of its mean changes no digit, and z/y could overflow.
    private const double Negligible = 1e-200;

    /// <summary>
    /// Returns the sum, and replaces each mean by the derivative. A mean below 0 counts as 0, and makes the sum +∞
    /// unless its count is 0.
    /// </summary>
    public static double Differentiate(Span<double> means, ReadOnlySpan<double> counts, SimdPath? path = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(counts.Length, means.Length);
        double sum = 0;
        fixed (double* z = means, y = counts)
        {
            Simd.Run(new PoissonDeviance(z, y, means.Length, &sum), path);
        }

        return sum;
    }

    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int whole = length - (length % TLanes.Count);
        *sum = SumWholeVectors<TLanes>(means, counts, whole)
            + SumWholeVectors<ScalarLane>(means + whole, counts + whole, length - whole);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double SumWholeVectors<TLanes>(double* means, double* counts, int length)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes sum = default, zero = default, one = 1;
        for (nint i = 0; i < length; i += TLanes.Count)
        {
            TLanes z = TLanes.Load(means + i), y = TLanes.Load(counts + i);
            z = TLanes.IfLess(z, zero, zero, z);
            TLanes floor = z * Negligible, ratio = TLanes.IfLess(floor, y, z / y, one);

            // r − 1 is exact near 1, so a close fit loses nothing to terms of the size of y.
            sum += TLanes.IfLess(floor, y, y * (ratio - one - Elementary<TLanes>.Log(ratio)), z);
            TLanes.IfLess(floor, y, (z - y) / z, one).Store(means + i);
        }

        return sum.Sum();
    }
}
