using System.Numerics;
using System.Numerics.Tensors;

namespace MegCore.Algebra;

/// <summary>Products and element-wise work on row-major blocks, on the calling thread.</summary>
internal static partial class Dense
{
    /// <summary>B ← A*.</summary>
    public static void CopyAdjoint<T>(ReadOnlyBlock<T> a, Block<T> b)
        where T : unmanaged
    {
        Span<T> target = b.Elements;
        for (int i = 0; i < a.Rows; i++)
        {
            ReadOnlySpan<T> row = a.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                target[(j * b.Stride) + i] = Scalar.Conjugate(row[j]);
            }
        }
    }

    /// <summary>A ← (A + A*)/2.</summary>
    public static void MakeHermitian<T>(Block<T> a)
        where T : unmanaged, INumberBase<T>
    {
        T half = Scalar.From<T>(0.5);
        Span<T> elements = a.Elements;
        for (int i = 0; i < a.Rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                ref T lower = ref elements[(i * a.Stride) + j];
                ref T upper = ref elements[(j * a.Stride) + i];
                lower = (half * lower) + (half * Scalar.Conjugate(upper));
                upper = Scalar.Conjugate(lower);
            }
        }
    }

    /// <summary>Makes A the Hermitian matrix that its upper triangle stands for.</summary>
    public static void MirrorUpper<T>(Block<T> a)
        where T : unmanaged
    {
        Span<T> elements = a.Elements;
        for (int i = 0; i < a.Rows; i++)
        {
            Span<T> row = a.Row(i);
            row[i] = Scalar.From<T>(Scalar.Real(row[i]));
            for (int j = 0; j < i; j++)
            {
                row[j] = Scalar.Conjugate(elements[(j * a.Stride) + i]);
            }
        }
    }

    /// <summary>Ones on the diagonal that starts in row <paramref name="firstRow"/>, zeros elsewhere.</summary>
    public static void SetIdentity<T>(Block<T> a, int firstRow = 0)
        where T : unmanaged, INumberBase<T>
    {
        a.Clear();
        AddToDiagonal(a.SliceRows(firstRow, a.Rows - firstRow), 1);
    }

    public static void AddToDiagonal<T>(Block<T> a, double value)
        where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < Math.Min(a.Rows, a.Columns); i++)
        {
            a[i, i] += Scalar.From<T>(value);
        }
    }

    /// <summary>A ← A − diag(values), on the first entries of the diagonal.</summary>
    public static void SubtractDiagonal<T>(Block<T> a, ReadOnlySpan<double> values)
        where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            a[i, i] -= Scalar.From<T>(values[i]);
        }
    }

    /// <summary>The sum of the real parts of the diagonal.</summary>
    public static double Trace<T>(ReadOnlyBlock<T> a)
        where T : unmanaged
    {
        double sum = 0;
        for (int i = 0; i < Math.Min(a.Rows, a.Columns); i++)
        {
            sum += Scalar.Real(a[i, i]);
        }

        return sum;
    }

    /// <summary>⟨A, diag(values)⟩, on the first entries of the diagonal.</summary>
    public static double DiagonalDot<T>(ReadOnlyBlock<T> a, ReadOnlySpan<double> values)
        where T : unmanaged
    {
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            sum += values[i] * Scalar.Real(a[i, i]);
        }

        return sum;
    }

    /// <summary>B ← diag(factors)·A.</summary>
    public static void ScaleRows<T>(ReadOnlyBlock<T> a, ReadOnlySpan<double> factors, Block<T> b)
        where T : unmanaged
    {
        for (int i = 0; i < a.Rows; i++)
        {
            TensorPrimitives.Multiply(a.Row(i).Reals(), factors[i], b.Row(i).Reals());
        }
    }

    /// <summary>B ← A·diag(factors).</summary>
    public static void ScaleColumns<T>(ReadOnlyBlock<T> a, ReadOnlySpan<double> factors, Block<T> b)
        where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < a.Rows; i++)
        {
            ReadOnlySpan<T> source = a.Row(i);
            Span<T> target = b.Row(i);
            if (typeof(T) == typeof(double))
            {
                TensorPrimitives.Multiply(source.Reals(), factors, target.Reals());
                continue;
            }

            for (int j = 0; j < target.Length; j++)
            {
                target[j] = Scalar.Scaled(source[j], factors[j]);
            }
        }
    }

    /// <summary>result ← Y*·diag(values)·Y − diag(less), with scratch for a copy of Y.</summary>
    public static void Recompose<T>(
        ReadOnlyBlock<T> y, ReadOnlySpan<double> values, ReadOnlySpan<double> less, Span<T> scratch, Block<T> result)
        where T : unmanaged, INumberBase<T>
    {
        var weighted = new Block<T>(scratch, y.Rows, y.Columns);
        ScaleRows(y, values, weighted);
        AdjointTimes<T>(y, weighted, result);
        SubtractDiagonal(result, less);
    }

    /// <summary>B ← B + A.</summary>
    public static void Add<T>(ReadOnlyBlock<T> a, Block<T> b)
        where T : unmanaged
    {
        for (int i = 0; i < a.Rows; i++)
        {
            TensorPrimitives.Add(a.Row(i).Reals(), b.Row(i).Reals(), b.Row(i).Reals());
        }
    }
}
