using System.Numerics.Tensors;
using MegCore.Blas;

namespace MegCore.Algebra;

/// <summary>A = L·Lᵀ, with L in the lower triangle of a block. LAPACK sees that as its upper one.</summary>
internal static class Cholesky
{
    /// <summary>Replaces the lower triangle of A by L, or spoils it if A is not positive definite.</summary>
    public static bool TryFactor(Block<double> a) => Lapack.TryCholesky(a.Rows, a.Elements, a.Stride);

    /// <summary>Replaces L by the whole of A⁻¹.</summary>
    public static void Invert(Block<double> factor)
    {
        Lapack.InvertFromCholesky(factor.Rows, factor.Elements, factor.Stride);
        Span<double> elements = factor.Elements;
        for (int i = 1; i < factor.Rows; i++)
        {
            ReadOnlySpan<double> row = factor.Row(i)[..i];
            for (int j = 0; j < row.Length; j++)
            {
                elements[(j * factor.Stride) + i] = row[j];
            }
        }
    }

    /// <summary>x ← L⁻¹·x.</summary>
    public static void SolveLower(ReadOnlyBlock<double> factor, Span<double> x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = factor.Row(i);
            x[i] = (x[i] - Scalar.Dot(row[..i], x[..i])) / row[i];
        }
    }

    /// <summary>x ← L⁻ᵀ·x.</summary>
    public static void SolveUpper(ReadOnlyBlock<double> factor, Span<double> x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = factor.Row(i);
            TensorPrimitives.MultiplyAdd(row[..i], -(x[i] /= row[i]), x[..i], x[..i]);
        }
    }
}
