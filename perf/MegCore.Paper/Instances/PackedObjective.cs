using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MegCore.Paper.Instances;

/// <summary>
/// f = ½ Σᵢ (⟨Sᵢ, X⟩ − yᵢ)², from the upper triangle of each Sᵢ = (Aᵢ·Bᵢᵀ + Bᵢ·Aᵢᵀ)/2. One pass over them gives f
/// and the whole gradient, whatever p and the rank of X. Their number must be a multiple of 4, as 20·n·r is.
/// </summary>
/// <remarks>Memory traffic rules, so the Sᵢ are rounded to single precision. All arithmetic is in double.</remarks>
internal sealed class PackedObjective(int order, float[][] matrices, double[] observations) : IObjective<double>
{
    private readonly double[] _packedPoint = new double[PackedLength(order)];
    private readonly double[] _packedGradient = new double[PackedLength(order)];
    private readonly double[] _gradient = new double[order * order];
    private readonly double[] _column = new double[order];

    public int Order => order;

    public double LowerBound => 0;

    public double? Scale { get; } = TensorPrimitives.SumOfSquares<double>(observations) / 2;

    public double? GradientTrace => Enumerable.Range(0, order).Sum(i => Gradient[i, i]);

    private Block<double> Gradient => new(_gradient, order, order);

    /// <summary>The upper triangle of S, row after row, given the columns of A and B as rows.</summary>
    public static float[] Pack(ReadOnlyBlock<double> a, ReadOnlyBlock<double> b)
    {
        // 2·S = [A B]·[B A]ᵀ
        (int p, int n) = (a.Rows, a.Columns);
        double[] joined = ArrayPool<double>.Shared.Rent(3 * p * n);
        for (int k = 0; k < p; k++)
        {
            new ReadOnlyBlock<double>(a.Row(k), n, 1).CopyTo(new(joined.AsSpan(k), n, 1, 3 * p));
            new ReadOnlyBlock<double>(b.Row(k), n, 1).CopyTo(new(joined.AsSpan(p + k), n, 1, 3 * p));
            new ReadOnlyBlock<double>(a.Row(k), n, 1).CopyTo(new(joined.AsSpan((2 * p) + k), n, 1, 3 * p));
        }

        ReadOnlyBlock<double> left = new(joined, n, 2 * p, 3 * p), right = new(joined.AsSpan(p), n, 2 * p, 3 * p);
        var packed = new float[PackedLength(n)];
        for (int i = 0, place = 0; i < n; i++)
        {
            for (int j = i; j < n; j++)
            {
                packed[place++] = (float)(TensorPrimitives.Dot(left.Row(i), right.Row(j)) / 2);
            }
        }

        ArrayPool<double>.Shared.Return(joined);
        return packed;
    }

    public double Evaluate(FactoredMatrix<double> x)
    {
        for (int i = 0, place = 0; i < order; i++)
        {
            for (int j = i; j < order; j++)
            {
                _packedPoint[place++] = (i == j ? 1 : 2) * x.Entry(i, j);
            }
        }

        Array.Clear(_packedGradient);
        double value = 0;
        for (int first = 0; first < matrices.Length; first += 4)
        {
            value += AddFourTerms(first);
        }

        for (int i = 0, place = 0; i < order; i++)
        {
            for (int j = i; j < order; j++)
            {
                Gradient[i, j] = Gradient[j, i] = _packedGradient[place++];
            }
        }

        return value;
    }

    public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product)
    {
        for (int j = 0; j < block.Columns; j++)
        {
            new ReadOnlyBlock<double>(block.Elements[j..], order, 1, block.Stride).CopyTo(new(_column, order, 1));
            for (int i = 0; i < order; i++)
            {
                product[i, j] = TensorPrimitives.Dot<double>(Gradient.Row(i), _column);
            }
        }
    }

    /// <summary>Padded with zeros to whole vectors.</summary>
    private static int PackedLength(int n) => ((n * (n + 1) / 2) + 7) / 8 * 8;

    private static Vector512<double> Widen(Vector256<float> values) => Vector512.WidenLower(values.ToVector512Unsafe());

    private ReadOnlySpan<Vector256<float>> Matrix(int i) =>
        MemoryMarshal.Cast<float, Vector256<float>>(matrices[i].AsSpan());

    /// <summary>Adds to the gradient while the matrices are in cache, and returns their part of f.</summary>
    private double AddFourTerms(int first)
    {
        ReadOnlySpan<Vector256<float>> s0 = Matrix(first), s1 = Matrix(first + 1);
        ReadOnlySpan<Vector256<float>> s2 = Matrix(first + 2), s3 = Matrix(first + 3);
        Span<Vector512<double>> x = MemoryMarshal.Cast<double, Vector512<double>>(_packedPoint.AsSpan());
        Vector512<double> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        for (int k = 0; k < x.Length; k++)
        {
            sum0 += Widen(s0[k]) * x[k];
            sum1 += Widen(s1[k]) * x[k];
            sum2 += Widen(s2[k]) * x[k];
            sum3 += Widen(s3[k]) * x[k];
        }

        double d0 = Vector512.Sum(sum0) - observations[first], d1 = Vector512.Sum(sum1) - observations[first + 1];
        double d2 = Vector512.Sum(sum2) - observations[first + 2], d3 = Vector512.Sum(sum3) - observations[first + 3];
        Span<Vector512<double>> gradient = MemoryMarshal.Cast<double, Vector512<double>>(_packedGradient.AsSpan());
        for (int k = 0; k < gradient.Length; k++)
        {
            gradient[k] += (Widen(s0[k]) * d0) + (Widen(s1[k]) * d1) + (Widen(s2[k]) * d2) + (Widen(s3[k]) * d3);
        }

        return ((d0 * d0) + (d1 * d1) + (d2 * d2) + (d3 * d3)) / 2;
    }
}
