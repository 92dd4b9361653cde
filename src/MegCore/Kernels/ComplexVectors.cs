using System.Numerics;
using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>
/// Element-wise work on complex vectors of one length. A destination may be an input itself. A path, if given,
/// overrides <see cref="Simd.Path"/>.
/// </summary>
internal static unsafe class ComplexVectors
{
    private interface IOperation
    {
        /// <summary>Works on the elements from <paramref name="i"/> that fill one register.</summary>
        void Apply<TLanes>(double* x, double* y, double* result, nint i)
            where TLanes : unmanaged, ILanes<TLanes>;
    }

    /// <summary>product ← x∘y.</summary>
    public static void Multiply(
        ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> product, SimdPath? path = null) =>
        Run(new Product(accumulates: false), x, y, product, path);

    /// <summary>sum ← sum + x∘y.</summary>
    public static void AddProducts(
        ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> sum, SimdPath? path = null) =>
        Run(new Product(accumulates: true), x, y, sum, path);

    /// <summary>x ← conj(x)∘factors.</summary>
    public static void ConjugateAndScale(Span<Complex> x, ReadOnlySpan<double> factors, SimdPath? path = null) =>
        Run(default(ScaledConjugate), x, factors, x, path);

    /// <summary>sum ← sum + weight·|x|².</summary>
    public static void AddSquares(ReadOnlySpan<Complex> x, double weight, Span<double> sum, SimdPath? path = null) =>
        Run(new Squares(weight), x, x, sum, path);

    private static void Run<TOperation, TY, TResult>(
        TOperation operation, ReadOnlySpan<Complex> x, ReadOnlySpan<TY> y, Span<TResult> result, SimdPath? path)
        where TOperation : struct, IOperation
        where TY : unmanaged
        where TResult : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Length, x.Length);
        fixed (void* first = x, second = y, third = result)
        {
            Simd.Run(new Loop<TOperation>(operation, (double*)first, (double*)second, (double*)third, x.Length), path);
        }
    }

    private readonly struct Product(bool accumulates) : IOperation
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Apply<TLanes>(double* x, double* y, double* result, nint i)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes real = default, imaginary = default;
            if (accumulates)
            {
                TLanes.LoadComplex(result + (2 * i), out real, out imaginary);
            }

            // (a + ib)·(c + id)
            TLanes.LoadComplex(x + (2 * i), out TLanes a, out TLanes b);
            TLanes.LoadComplex(y + (2 * i), out TLanes c, out TLanes d);
            real = TLanes.MultiplyAdd(a, c, real) - (b * d);
            imaginary = TLanes.MultiplyAdd(a, d, TLanes.MultiplyAdd(b, c, imaginary));
            TLanes.StoreComplex(result + (2 * i), real, imaginary);
        }
    }

    private readonly struct ScaledConjugate : IOperation
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Apply<TLanes>(double* x, double* y, double* result, nint i)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes.LoadComplex(x + (2 * i), out TLanes real, out TLanes imaginary);
            TLanes factor = TLanes.Load(y + i);
            TLanes.StoreComplex(result + (2 * i), real * factor, default(TLanes) - (imaginary * factor));
        }
    }

    private readonly struct Squares(double weight) : IOperation
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Apply<TLanes>(double* x, double* y, double* result, nint i)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TLanes.LoadComplex(x + (2 * i), out TLanes real, out TLanes imaginary);
            TLanes.MultiplyAdd(TLanes.MultiplyAdd(real, real, imaginary * imaginary), weight, TLanes.Load(result + i))
                .Store(result + i);
        }
    }

    private readonly struct Loop<TOperation>(TOperation operation, double* x, double* y, double* result, int length)
        : IKernel
        where TOperation : struct, IOperation
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            TOperation local = operation;
            double* first = x, second = y, third = result;
            nint i = 0;
            for (nint last = length - TLanes.Count; i <= last; i += TLanes.Count)
            {
                local.Apply<TLanes>(first, second, third, i);
            }

            for (; i < length; i++)
            {
                local.Apply<ScalarLane>(first, second, third, i);
            }
        }
    }
}
