using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>The predictor of a continuation method: it carries the line through two answers on beyond them.</summary>
internal static class SecantPredictor
{
    /// <summary>
    /// The Nyström approximation B·(Vᵀ·B)⁻¹·Bᵀ, with B = X·V, of X = later + reach·(later − earlier). It has the rank
    /// of the later V, and is null if X is not positive definite there.
    /// </summary>
    public static StoredMatrix<double>? Predict(
        FactoredMatrix<double> earlier, FactoredMatrix<double> later, double reach)
    {
        (int n, int r) = (later.Order, later.Rank);
        if (r == 0 || earlier.Rank == 0)
        {
            return null;
        }

        double[] vectors = new double[n * r], weights = new double[r];
        Block<double> images = new(vectors, n, r), overlap = new(new double[r * earlier.Rank], r, earlier.Rank);
        Dense.AdjointTimes(later.Vectors, earlier.Vectors, overlap);
        Dense.ScaleColumns(overlap, earlier.Weights, overlap);
        Dense.ScaleColumns(later.Vectors, later.Weights, images);
        Dense.TimesAdjoint(earlier.Vectors, overlap, images, -reach, 1 + reach);

        // Elimination gives Vᵀ·B = L·D·Lᵀ. The same steps on I give L⁻¹, and the answer is B·L⁻ᵀ·D⁻¹·L⁻¹·Bᵀ.
        Block<double> core = new(new double[r * r], r, r), inverse = new(new double[r * r], r, r);
        Dense.AdjointTimes(later.Vectors, images, core);
        Dense.AddToDiagonal(inverse, 1);
        for (int k = 0; k < r; k++)
        {
            if (!((weights[k] = core[k, k]) > 0))
            {
                return null;
            }

            for (int i = k + 1; i < r; i++)
            {
                double multiple = -core[i, k] / weights[k];
                TensorPrimitives.MultiplyAdd(core.Row(k), multiple, core.Row(i), core.Row(i));
                TensorPrimitives.MultiplyAdd(inverse.Row(k), multiple, inverse.Row(i), inverse.Row(i));
            }

            TensorPrimitives.Divide(inverse.Row(k), weights[k], inverse.Row(k));
        }

        Dense.TimesAdjoint<double>(new([.. vectors], n, r), inverse, images);
        return new(n, vectors, weights);
    }
}
