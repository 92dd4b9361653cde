using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MegCore.Algebra;

/// <summary>The few operations in which <see cref="double"/> and <see cref="Complex"/> differ.</summary>
internal static class Scalar
{
    /// <summary>The distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    public static T From<T>(double value)
        where T : unmanaged =>
        typeof(T) == typeof(Complex) ? Unsafe.BitCast<Complex, T>(value) : Unsafe.BitCast<double, T>(value);

    public static double Real<T>(T value)
        where T : unmanaged => Unsafe.As<T, double>(ref value);

    public static T Conjugate<T>(T value)
        where T : unmanaged => typeof(T) == typeof(Complex)
        ? Unsafe.BitCast<Complex, T>(Complex.Conjugate(Unsafe.BitCast<T, Complex>(value)))
        : value;

    /// <summary>A real multiple, which takes half the work of a complex product.</summary>
    public static T Scaled<T>(T value, double factor)
        where T : unmanaged => typeof(T) == typeof(Complex)
            ? Unsafe.BitCast<Complex, T>(Unsafe.BitCast<T, Complex>(value) * factor)
            : Unsafe.BitCast<double, T>(Unsafe.BitCast<T, double>(value) * factor);

    public static double SquaredMagnitude<T>(T value)
        where T : unmanaged, INumberBase<T> => Real(value * Conjugate(value));

    /// <summary>The same memory as real numbers, for work that treats both parts alike.</summary>
    public static Span<double> Reals<T>(this Span<T> values)
        where T : unmanaged => MemoryMarshal.Cast<T, double>(values);

    /// <inheritdoc cref="Reals{T}(Span{T})"/>
    public static ReadOnlySpan<double> Reals<T>(this ReadOnlySpan<T> values)
        where T : unmanaged => MemoryMarshal.Cast<T, double>(values);

    /// <summary>The largest absolute real or imaginary part: 0 for none, NaN if there is a NaN.</summary>
    public static double LargestPart<T>(ReadOnlySpan<T> values)
        where T : unmanaged => values.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(values.Reals()));

    /// <summary>The Euclidean norm, also where the squares would overflow or vanish.</summary>
    public static double Norm<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        double sum = Dot(values, values);
        if (sum is > 1e-280 and < 1e280)
        {
            return Math.Sqrt(sum);
        }

        double unit = UnitOf(LargestPart(values));
        sum = 0;
        foreach (double part in values.Reals())
        {
            sum += part / unit * (part / unit);
        }

        return unit * Math.Sqrt(sum);
    }

    /// <summary>Re ⟨x, y⟩.</summary>
    public static double Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged => x.IsEmpty ? 0 : TensorPrimitives.Dot(x.Reals(), y.Reals());

    /// <summary>A power of two near the magnitude. Dividing by it is exact, and its reciprocal is finite.</summary>
    public static double UnitOf(double magnitude) =>
        magnitude > 0 ? Math.ScaleB(1, Math.Clamp(Math.ILogB(magnitude), -1000, 1000)) : 1;
}
