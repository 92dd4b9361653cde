using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>
/// Huber's loss h(z − y), whose derivative is the residual clamped to ±δ. An observation y that is NaN is missing, and
/// has neither loss nor derivative.
/// </summary>
internal static unsafe class Huber
{
    /// <summary>Both sides of a panel must be multiples of this: the lanes of the widest path.</summary>
    public const int Padding = 8;

    private interface IRule
    {
        /// <summary>Whether x is written back.</summary>
        static abstract bool Writes { get; }

        /// <summary>Returns the sum with the term of x and y added.</summary>
        static abstract TLanes Apply<TLanes>(ref TLanes x, TLanes y, TLanes threshold, TLanes weight, TLanes sum)
            where TLanes : unmanaged, ILanes<TLanes>;
    }

    /// <summary>Returns Σ h, and replaces each measurement z by the derivative.</summary>
    public static double Differentiate(
        Span<double> measurements, ReadOnlySpan<double> observations, double threshold, SimdPath? path = null) =>
        Run<Loss>(measurements, observations, threshold, 0, path);

    /// <summary>Replaces each derivative by h″, with <paramref name="beyond"/> for the 0 beyond δ.</summary>
    public static void DifferentiateAgain(
        Span<double> derivatives, ReadOnlySpan<double> observations, double threshold, double beyond,
        SimdPath? path = null) => Run<Curvature>(derivatives, observations, threshold, beyond, path);

    /// <summary>Σ h(y), plus weight·Σ z² over the z that have these derivatives and lie within δ of their y.</summary>
    public static double SumTerms(
        ReadOnlySpan<double> derivatives, ReadOnlySpan<double> observations, double threshold, double weight,
        SimdPath? path = null) => Run<Terms>(derivatives, observations, threshold, weight, path);

    /// <summary>Returns Σ h and writes the derivatives for a panel z = L·R, which never leaves the registers.</summary>
    /// <param name="left">L, in groups of <see cref="Padding"/> rows. Each group is stored column after column.</param>
    /// <param name="right">R.</param>
    /// <param name="observations">y, row after row.</param>
    /// <param name="derivatives">Laid out as y, which it may overwrite.</param>
    /// <param name="threshold">δ.</param>
    /// <param name="path">Overrides <see cref="Simd.Path"/>.</param>
    public static double DifferentiateProduct(
        ReadOnlySpan<double> left, ReadOnlyBlock<double> right, ReadOnlySpan<double> observations,
        Span<double> derivatives, double threshold, SimdPath? path = null)
    {
        int rows = observations.Length / right.Columns;
        ArgumentOutOfRangeException.ThrowIfNotEqual((rows | right.Columns) % Padding, 0);
        ArgumentOutOfRangeException.ThrowIfNotEqual(observations.Length, rows * right.Columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(derivatives.Length, observations.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(left.Length, rows * right.Rows);
        double sum = 0;
        fixed (double* l = left, r = right.Elements, y = observations, d = derivatives)
        {
            Simd.Run(new PanelKernel(l, r, y, d, rows, right.Columns, right.Rows, right.Stride, threshold, &sum), path);
        }

        return sum;
    }

    private static double Run<TRule>(
        ReadOnlySpan<double> values, ReadOnlySpan<double> observations, double threshold, double weight, SimdPath? path)
        where TRule : struct, IRule
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(observations.Length, values.Length);
        double sum = 0;
        fixed (double* x = values, y = observations)
        {
            Simd.Run(new RowKernel<TRule>(x, y, values.Length, threshold, weight, &sum), path);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes IfObserved<TLanes>(TLanes y, TLanes then)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.IfLess(y, double.PositiveInfinity, then, default);

    // h(r) = h′(r)·(r − h′(r)/2)
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes AddLoss<TLanes>(TLanes residual, TLanes slope, TLanes sum)
        where TLanes : unmanaged, ILanes<TLanes> =>
        TLanes.MultiplyAdd(slope, TLanes.MultiplyAdd(slope, -0.5, residual), sum);

    private readonly struct Loss : IRule
    {
        public static bool Writes => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TLanes Apply<TLanes>(ref TLanes x, TLanes y, TLanes threshold, TLanes weight, TLanes sum)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes residual = IfObserved(y, x - y);
            x = TLanes.Clamp(residual, default(TLanes) - threshold, threshold);
            return AddLoss(residual, x, sum);
        }
    }

    private readonly struct Curvature : IRule
    {
        public static bool Writes => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TLanes Apply<TLanes>(ref TLanes x, TLanes y, TLanes threshold, TLanes weight, TLanes sum)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            x = IfObserved(y, TLanes.IfLess(x.KeepBits(long.MaxValue), threshold, 1, weight));
            return sum;
        }
    }

    private readonly struct Terms : IRule
    {
        public static bool Writes => false;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TLanes Apply<TLanes>(ref TLanes x, TLanes y, TLanes threshold, TLanes weight, TLanes sum)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            y = IfObserved(y, y);
            TLanes z = TLanes.IfLess(x.KeepBits(long.MaxValue), threshold, y + x, default);
            return sum + AddLoss(y, TLanes.Clamp(y, default(TLanes) - threshold, threshold), weight * z * z);
        }
    }

    private readonly ref struct RowKernel<TRule>(
        double* values, double* observations, int length, double threshold, double weight, double* total) : IKernel
        where TRule : struct, IRule
    {
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            int whole = length - (length % TLanes.Count);
            *total = SumWholeVectors<TLanes>(0, whole) + SumWholeVectors<ScalarLane>(whole, length);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private double SumWholeVectors<TLanes>(nint first, nint end)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes sum = default, delta = threshold, factor = weight;
            double* x = values, y = observations;
            for (nint i = first; i < end; i += TLanes.Count)
            {
                TLanes value = TLanes.Load(x + i);
                sum = TRule.Apply(ref value, TLanes.Load(y + i), delta, factor, sum);
                if (TRule.Writes)
                {
                    value.Store(x + i);
                }
            }

            return sum.Sum();
        }
    }

    private readonly ref struct PanelKernel(
        double* left, double* right, double* observations, double* derivatives, int rows, int columns, int rank,
        int rightStride, double threshold, double* total) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            (nint width, nint depth, nint step) = (columns, rank, rightStride);
            TLanes sum = default, low = -threshold, high = threshold;
            for (nint row = 0; row < rows; row += Padding)
            {
                for (nint column = 0; column < width; column += TLanes.Count)
                {
                    TLanes z0 = default, z1 = default, z2 = default, z3 = default;
                    TLanes z4 = default, z5 = default, z6 = default, z7 = default;
                    double* l = left + (row * depth), r = right + column;
                    for (nint k = depth; k > 0; k--, l += Padding, r += step)
                    {
                        TLanes x = TLanes.Load(r);
                        z0 = TLanes.MultiplyAdd(l[0], x, z0);
                        z1 = TLanes.MultiplyAdd(l[1], x, z1);
                        z2 = TLanes.MultiplyAdd(l[2], x, z2);
                        z3 = TLanes.MultiplyAdd(l[3], x, z3);
                        z4 = TLanes.MultiplyAdd(l[4], x, z4);
                        z5 = TLanes.MultiplyAdd(l[5], x, z5);
                        z6 = TLanes.MultiplyAdd(l[6], x, z6);
                        z7 = TLanes.MultiplyAdd(l[7], x, z7);
                    }

                    // Short sums of their own, so that no addition waits long for the one before.
                    double* y = observations + (row * width) + column, d = derivatives + (row * width) + column;
                    TLanes even = Finish(z0, y, d, low, high, default);
                    TLanes odd = Finish(z1, y += width, d += width, low, high, default);
                    even = Finish(z2, y += width, d += width, low, high, even);
                    odd = Finish(z3, y += width, d += width, low, high, odd);
                    even = Finish(z4, y += width, d += width, low, high, even);
                    odd = Finish(z5, y += width, d += width, low, high, odd);
                    even = Finish(z6, y += width, d += width, low, high, even);
                    sum += even + Finish(z7, y + width, d + width, low, high, odd);
                }
            }

            *total = sum.Sum();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Finish<TLanes>(
            TLanes z, double* observation, double* derivative, TLanes low, TLanes high, TLanes sum)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes y = TLanes.Load(observation), residual = IfObserved(y, z - y);
            TLanes slope = TLanes.Clamp(residual, low, high);
            slope.Store(derivative);
            return AddLoss(residual, slope, sum);
        }
    }
}
