using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Blas;

namespace MegCore.Programs;

/// <summary>
/// A matrix L that turns constraints of norm 1 into nearly orthonormal ones. Constraints that overlap much would
/// otherwise force a penalty too weak for their differences. Any invertible L is correct, so it may be rough.
/// </summary>
internal sealed class Decorrelation(double[] factor, int count)
{
    // L is dense, and is applied twice in a step.
    private const int MostConstraints = 3000;
    private const double MostWork = 2e9;

    // Rows of the Gram matrix that sum to less than this leave it well conditioned.
    private const double HarmlessRowSum = 1.7;

    // It keeps L finite when constraints are redundant.
    private const double Ridge = 1e-6;

    private ReadOnlyBlock<double> Factor => new(factor, count, count);

    /// <summary>Null where there is no need, or the constraints are too many.</summary>
    /// <param name="family">F₀ to Fₘ.</param>
    /// <param name="norms">Their norms.</param>
    public static Decorrelation? Find(MatrixFamily family, ReadOnlySpan<double> norms)
    {
        int m = family.Count - 1;
        OpenBlas.EnsureLoaded();
        if (m > MostConstraints || FindGram(family, norms) is not { } gram
            || gram.Chunk(m).All(row => TensorPrimitives.SumOfMagnitudes(row) <= HarmlessRowSum)
            || !Lapack.TryInvertCholeskyFactor<double>(m, gram, m))
        {
            return null;
        }

        for (int k = 0; k < m; k++)
        {
            gram.AsSpan((k * m) + k + 1, m - k - 1).Clear();
        }

        return new(gram, m);
    }

    /// <summary>x ← L·x.</summary>
    public void Apply(Span<double> x)
    {
        for (int k = count - 1; k >= 0; k--)
        {
            x[k] = Scalar.Dot(Factor.Row(k)[..(k + 1)], x[..(k + 1)]);
        }
    }

    /// <summary>x ← Lᵀ·x.</summary>
    public void ApplyTransposed(Span<double> x)
    {
        for (int k = 0; k < count; k++)
        {
            TensorPrimitives.MultiplyAdd(Factor.Row(k)[..k], x[k], x[..k], x[..k]);
            x[k] *= Factor[k, k];
        }
    }

    /// <summary>The inner products. A constraint with a low-rank part counts as orthogonal to the others.</summary>
    private static double[]? FindGram(MatrixFamily family, ReadOnlySpan<double> norms)
    {
        int m = family.Count - 1;
        SparseRows users = family.Entries.Select(Enumerable.Range(1, m)).Transpose();
        double pairs = Enumerable.Range(0, users.RowCount).Sum(position => Math.Pow(users.Values(position).Length, 2));
        if (pairs == users.EntryCount || pairs > MostWork)
        {
            return null;
        }

        double[] gram = new double[m * m], scaled = new double[m];
        for (int position = 0; position < users.RowCount; position++)
        {
            ReadOnlySpan<int> constraints = users.Columns(position);
            for (int e = 0; e < constraints.Length; e++)
            {
                int k = constraints[e];
                scaled[e] = family.HasTerms(k + 1) ? 0 : users.Values(position)[e] / norms[k + 1];
                double twice = family.IsDiagonal(position) ? scaled[e] : 2 * scaled[e];
                for (int earlier = 0; earlier < e; earlier++)
                {
                    gram[(k * m) + constraints[earlier]] += twice * scaled[earlier];
                }
            }
        }

        // The lower triangle is filled, so twice its symmetric part is the whole.
        Dense.MakeHermitian<double>(new(gram, m, m));
        TensorPrimitives.Multiply(gram, 2, gram);
        Dense.AddToDiagonal<double>(new(gram, m, m), 1 + Ridge);
        return gram;
    }
}
