using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Blas;

namespace MegCore.Programs;

/// <summary>Directions u with X·u = 0 for every feasible X, because ⟨F, X⟩ = 0 for a semidefinite low-rank F.</summary>
internal sealed class NullSpace
{
    private const int LargestDimension = 64;

    // A factor lies in the span so far if less than the first share of it is outside. A new direction must carry the
    // second share of its matrix, or the combination would be huge. A constraint in between is passed over.
    private const double Negligible = 64 * Scalar.Epsilon, SmallestWeight = 1e-8;

    private readonly double[] _basis, _combination;
    private readonly int[] _constraints;
    private readonly int _order;

    private NullSpace(List<double[]> basis, int[] constraints, double[] combination)
    {
        (_order, _constraints, _combination) = (basis[0].Length, constraints, combination);
        _basis = [.. Enumerable.Range(0, _order).SelectMany(row => basis.Select(column => column[row]))];
    }

    /// <summary>n×p, with orthonormal columns that span the factors of the constraints.</summary>
    public ReadOnlyBlock<double> Basis => new(_basis, _order, _basis.Length / _order);

    /// <summary>The constraints, counted from 0. Constraint k is measurement k + 1.</summary>
    public ReadOnlySpan<int> Constraints => _constraints;

    /// <summary>One t for each constraint, such that Σ t·F ⪰ Basis·Basisᵀ and is zero on the complement.</summary>
    public ReadOnlySpan<double> Combination => _combination;

    public static NullSpace? Find(MatrixFamily family, ReadOnlySpan<double> rightSides, double[] norms)
    {
        List<double[]> basis = [];
        List<int> matrices = [];
        int room = Math.Min(LargestDimension, family.Order - 1);
        for (int k = 1; k < family.Count; k++)
        {
            if (rightSides[k - 1] != 0 || SignOf(family, k) == 0)
            {
                continue;
            }

            int before = basis.Count;
            if (TryExtend(basis, room, family, k, norms[k]))
            {
                matrices.Add(k);
                continue;
            }

            basis.RemoveRange(before, basis.Count - before);
            if (before == room)
            {
                break;
            }
        }

        if (matrices.Count == 0)
        {
            return null;
        }

        double[] signed = [.. matrices.Select(k => SignOf(family, k) / norms[k])];
        double lowest = LowestEigenvalue(family, basis, matrices, signed);
        double[] combination = Array.ConvertAll(signed, weight => weight / lowest);
        return lowest > 0 && combination.All(double.IsFinite)
            ? new(basis, [.. matrices.Select(k => k - 1)], combination)
            : null;
    }

    /// <summary>The sign that all terms of a purely low-rank matrix share, or else 0.</summary>
    private static int SignOf(MatrixFamily family, int matrix)
    {
        (int first, int end) = family.TermsOf(matrix);
        ReadOnlySpan<double> scales = family.Scales[first..end];
        return scales.IsEmpty || !family.Entries.Values(matrix).IsEmpty ? 0
            : TensorPrimitives.Min(scales) > 0 ? 1
            : TensorPrimitives.Max(scales) < 0 ? -1
            : 0;
    }

    /// <summary>Gram–Schmidt on the factors of one matrix, twice over to keep the basis orthogonal.</summary>
    private static bool TryExtend(List<double[]> basis, int room, MatrixFamily family, int matrix, double norm)
    {
        for ((int term, int end) = family.TermsOf(matrix); term < end; term++)
        {
            double[] u = family.Factors.ToDense(term);
            double length = Scalar.Norm<double>(u);
            foreach (double[] column in basis.Concat(basis))
            {
                TensorPrimitives.MultiplyAdd(column, -Scalar.Dot<double>(column, u), u, u);
            }

            double outside = Scalar.Norm<double>(u);
            if (outside <= Negligible * length)
            {
                continue;
            }

            if (basis.Count == room || Math.Abs(family.Scales[term]) / norm * outside * outside < SmallestWeight)
            {
                return false;
            }

            TensorPrimitives.Divide(u, outside, u);
            basis.Add(u);
        }

        return true;
    }

    /// <summary>A lower bound on the eigenvalues of Basisᵀ·(Σ weight·F)·Basis.</summary>
    private static double LowestEigenvalue(
        MatrixFamily family, List<double[]> basis, List<int> matrices, double[] weights)
    {
        int p = basis.Count;
        double[] projected = new double[p * p], values = new double[p];
        foreach ((int matrix, double weight) in matrices.Zip(weights))
        {
            for ((int term, int end) = family.TermsOf(matrix); term < end; term++)
            {
                double[] u = family.Factors.ToDense(term);
                var z = new ReadOnlyBlock<double>([.. basis.Select(column => Scalar.Dot<double>(column, u))], 1, p);
                Dense.AdjointTimes(z, z, new(projected, p, p), weight * family.Scales[term], beta: 1);
            }
        }

        Lapack.WorkSizes sizes = Lapack.EigenWorkSizes<double>(p);
        return Lapack.TryEigenByQrIteration<double>(
            p, projected, p, values, new double[sizes.Scalars], new double[sizes.Reals])
            ? values[0] - (4.0 * (family.Order + p) * Scalar.Epsilon * values[^1])
            : 0;
    }
}
