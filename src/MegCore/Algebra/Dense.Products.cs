using System.Diagnostics;
using System.Numerics;
using MegCore.Blas;
using MegCore.Kernels;

namespace MegCore.Algebra;

// Skinny real products go to our own kernel, and the rest to BLAS, which sees each block as its column-major transpose.
// It is never given a plain A·B: with neither operand transposed, OpenBLAS's small-matrix kernel for AVX-512 allocates.
internal static partial class Dense
{
    /// <summary>Fewer columns of C than this leave too many lanes idle.</summary>
    public const int FewestColumns = 4;

    // Past this, BLAS has enough arithmetic to repay packing its operands.
    private const int WidestSkinny = 255;

    // Dot products end with a sum across the lanes, which only long rows repay.
    private const int ShortestDot = 96;

    /// <summary>Whether our kernel takes a product with this shorter side. Narrow paths keep to BLAS.</summary>
    public static bool IsSkinny<T>(int side) =>
        typeof(T) == typeof(double) && side <= WidestSkinny && Simd.Path >= SimdPath.Vector256;

    /// <summary>C ← α·A*·B + β·C. The caller reads <paramref name="ahead"/> next.</summary>
    public static void AdjointTimes<T>(
        ReadOnlyBlock<T> a, ReadOnlyBlock<T> b, Block<T> c, double alpha = 1, double beta = 0,
        ReadOnlySpan<T> ahead = default)
        where T : unmanaged, INumberBase<T>
    {
        Debug.Assert(a.Rows == b.Rows && c.Rows == a.Columns && c.Columns == b.Columns, "The shapes agree.");
        if (IsSkinny<T>(Math.Min(c.Rows, c.Columns)) && c.Columns >= FewestColumns)
        {
            new SkinnyProduct(alpha, beta, ahead.Reals()).TransposeTimes(Real(a), Real(b), Real(c));
            return;
        }

        Cblas.Gemm(
            Operation.None, Operation.Adjoint, c.Columns, c.Rows, a.Rows,
            alpha, b.Elements, b.Stride, a.Elements, a.Stride, beta, c.Elements, c.Stride);
    }

    /// <summary>C ← C + A*·B on and above the diagonal. What lies below it is spoiled.</summary>
    public static void AddUpperAdjointTimes<T>(ReadOnlyBlock<T> a, ReadOnlyBlock<T> b, Block<T> c)
        where T : unmanaged, INumberBase<T>
    {
        // Strips as wide as the kernel's patches. BLAS would pack A again for each, so it gets a single one.
        int strip = !IsSkinny<T>(0) ? c.Columns : c.Columns <= 32 ? 16 : 24;
        for (int end = c.Columns, width; end > 0; end -= width)
        {
            width = end < strip + FewestColumns ? end : strip;
            Block<T> target = c.Slice(0, end, end - width, width);
            AdjointTimes(a.SliceColumns(0, end), b.SliceColumns(end - width, width), target, beta: 1);
        }
    }

    /// <summary>C ← α·A·B* + β·C. The caller reads <paramref name="ahead"/> next.</summary>
    public static void TimesAdjoint<T>(
        ReadOnlyBlock<T> a, ReadOnlyBlock<T> b, Block<T> c, double alpha = 1, double beta = 0,
        ReadOnlySpan<T> ahead = default)
        where T : unmanaged, INumberBase<T>
    {
        Debug.Assert(a.Columns == b.Columns && c.Rows == a.Rows && c.Columns == b.Rows, "The shapes agree.");
        if (IsSkinny<T>(c.Columns) && a.Columns >= Math.Max(ShortestDot, 2 * c.Columns))
        {
            new SkinnyProduct(alpha, beta, ahead.Reals()).TimesTranspose(Real(a), Real(b), Real(c));
            return;
        }

        Cblas.Gemm(
            Operation.Adjoint, Operation.None, c.Columns, c.Rows, a.Columns,
            alpha, b.Elements, b.Stride, a.Elements, a.Stride, beta, c.Elements, c.Stride);
    }

    /// <summary>C ← α·A·B + β·C, only where <see cref="IsSkinny"/> holds.</summary>
    public static void Times<T>(ReadOnlyBlock<T> a, ReadOnlyBlock<T> b, Block<T> c, double alpha, double beta)
        where T : unmanaged => new SkinnyProduct(alpha, beta).Times(Real(a), Real(b), Real(c));

    private static ReadOnlyBlock<double> Real<T>(ReadOnlyBlock<T> a)
        where T : unmanaged => new(a.Elements.Reals(), a.Rows, a.Columns, a.Stride);

    private static Block<double> Real<T>(Block<T> a)
        where T : unmanaged => new(a.Elements.Reals(), a.Rows, a.Columns, a.Stride);
}
