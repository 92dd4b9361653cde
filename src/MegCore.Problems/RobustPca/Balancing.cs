using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>
/// Lowers the trace of X = [L; R]·[L; R]ᵀ while Z = L·Rᵀ stays, towards the minimum at LᵀL = RᵀR. Only the penalty
/// pulls a solver that way, so under a small μ it would take thousands of steps.
/// </summary>
internal static class Balancing
{
    // The columns are nearly orthogonal, so the pairs hardly disturb each other.
    private const int Sweeps = 3;

    /// <summary>A starting point, whose vectors are not orthonormal.</summary>
    public static StoredMatrix Balance(LowRankMatrix z)
    {
        double[][] left = Columns(z.Left, z.RowCount, z.Rank), right = Columns(z.Right, z.ColumnCount, z.Rank);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = 0; i < z.Rank; i++)
            {
                EqualizeNorms(left[i], right[i]);
                for (int j = 0; j < i; j++)
                {
                    // The trace is total·cosh 2θ + 2·skew·sinh 2θ after opposite hyperbolic rotations by θ.
                    double total = Dot(left[i], left[i]) + Dot(left[j], left[j]) + Dot(right[i], right[i])
                        + Dot(right[j], right[j]);
                    double skew = Dot(left[i], left[j]) - Dot(right[i], right[j]);
                    double angle = total > 0 ? Math.Atanh(Math.Clamp(-2 * skew / total, -0.9, 0.9)) / 2 : 0;
                    Rotate(left[i], left[j], angle);
                    Rotate(right[i], right[j], -angle);
                }
            }
        }

        int order = z.RowCount + z.ColumnCount;
        double[] vectors = new double[order * z.Rank];
        Dense.CopyAdjoint<double>(
            new(left.Zip(right).SelectMany(pair => pair.First.Concat(pair.Second)).ToArray(), z.Rank, order),
            new(vectors, order, z.Rank));
        return new(new(new(vectors, order, z.Rank), [.. Enumerable.Repeat(1.0, z.Rank)]));
    }

    private static double[][] Columns(ReadOnlySpan<double> factor, int height, int rank)
    {
        double[] transposed = new double[factor.Length];
        Dense.CopyAdjoint<double>(new(factor, height, rank), new(transposed, rank, height));
        return [.. transposed.Chunk(height)];
    }

    private static double Dot(double[] x, double[] y) => Scalar.Dot<double>(x, y);

    private static void EqualizeNorms(double[] left, double[] right)
    {
        double scale = Math.Sqrt(Scalar.Norm<double>(right) / Scalar.Norm<double>(left));
        if (double.IsNormal(scale))
        {
            TensorPrimitives.Multiply(left, scale, left);
            TensorPrimitives.Divide(right, scale, right);
        }
    }

    private static void Rotate(double[] x, double[] y, double angle)
    {
        (double cosh, double sinh) = (Math.Cosh(angle), Math.Sinh(angle));
        for (int k = 0; k < x.Length; k++)
        {
            (x[k], y[k]) = ((cosh * x[k]) + (sinh * y[k]), (sinh * x[k]) + (cosh * y[k]));
        }
    }
}
