using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MegCore.Blas;

/// <summary>The checks that stand between a span and native code that trusts its sizes.</summary>
internal static class Operand
{
    /// <summary>True for <see cref="double"/>, false for <see cref="Complex"/>; a constant once compiled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsReal<T>() =>
        typeof(T) == typeof(double) || (typeof(T) == typeof(Complex) ? false : throw Unsupported(typeof(T)));

    /// <summary>Checks that a span holds a column-major matrix.</summary>
    /// <returns>The leading dimension to pass on, because BLAS wants a valid one even for an empty matrix.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int RequireMatrix<T>(
        ReadOnlySpan<T> matrix, int rows, int columns, int leading,
        [CallerArgumentExpression(nameof(matrix))] string name = "")
    {
        bool isEmpty = rows == 0 || columns == 0;
        if ((rows | columns | leading) < 0
            || (!isEmpty && (leading < rows || matrix.Length < ((columns - 1L) * leading) + rows)))
        {
            ThrowMisfit(matrix.Length, rows, columns, leading, name);
        }

        return isEmpty ? Math.Max(rows, 1) : leading;
    }

    public static void RequireLength<T>(
        ReadOnlySpan<T> vector, int length, [CallerArgumentExpression(nameof(vector))] string name = "")
    {
        if (vector.Length < length)
        {
            throw new ArgumentException($"{length} elements are needed, but there are {vector.Length}.", name);
        }
    }

    /// <summary>Whether the upper triangle is free of NaN and ∞, on which LAPACK may loop or claim success.</summary>
    public static bool IsUpperTriangleFinite<T>(ReadOnlySpan<T> matrix, int order, int leading)
        where T : unmanaged
    {
        for (int j = 0; j < order; j++)
        {
            foreach (double part in MemoryMarshal.Cast<T, double>(matrix.Slice(j * leading, j + 1)))
            {
                if (!double.IsFinite(part))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static NotSupportedException Unsupported(Type type) =>
        new($"The scalar type must be double or Complex, not {type.Name}.");

    [DoesNotReturn]
    private static void ThrowMisfit(int length, int rows, int columns, int leading, string name) =>
        throw new ArgumentException(
            $"{length} elements do not hold a {rows}×{columns} matrix with leading dimension {leading}.", name);
}
