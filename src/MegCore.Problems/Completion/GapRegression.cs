using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>
/// Undoes the shrinkage of a fit in the gaps of a table. With Z = L·Rᵀ at the optimum and λ the multiplier of its
/// bound, each row of Z is a conditional mean under the covariance R·Rᵀ + λ·I (Hastie, Mazumder, Lee and Zadeh, 2015).
/// That is the square root of the filled table's covariance, so it understates every correlation. Regressing under its
/// square gives the conditional mean of probabilistic PCA (Tipping and Bishop, 1999) instead.
/// </summary>
/// <param name="cells">The centred values that Z was fitted to.</param>
internal sealed class GapRegression(Entries cells)
{
    private readonly int[][] _entriesByRow = cells.GroupByRow();

    /// <summary>The filled table is held whole, which takes no more room than entries that are so dense.</summary>
    public static bool Suits(Entries cells) =>
        cells.Peers.Count == 1 && cells.Count >= ScalingRule.LeastTableDensity * cells.RowCount * cells.ColumnCount;

    /// <summary>The conditional mean of every cell, given the observed ones of its row.</summary>
    public LowRankMatrix Regress(LowRankMatrix z)
    {
        if (LoadingsOf(z) is not { } loadings)
        {
            return z;
        }

        var scores = new Block<double>(new double[z.RowCount * z.Rank], z.RowCount, z.Rank);
        var ridge = new Ridge(z.Rank);
        for (int row = 0; row < z.RowCount; row++)
        {
            ridge.Begin();
            foreach (int k in _entriesByRow[row])
            {
                ridge.Add(loadings.RightBlock.Row(cells.Columns[k]), weight: 1, cells.Values[k]);
            }

            ridge.Solve(shift: 1, scores.Row(row));
        }

        return new(scores, loadings.RightBlock);
    }

    /// <summary>
    /// A matrix with no rows, on whose right factor each row is a ridge regression with a penalty of 1. Null if Z is 0.
    /// </summary>
    public LowRankMatrix? LoadingsOf(LowRankMatrix z)
    {
        int r = z.Rank;
        (double shrinkage, double noise) = r > 0 ? LevelsOf(z) : default;
        if (!(noise > double.Epsilon))
        {
            return null;
        }

        // (R·Rᵀ + λ·I)² = B·Bᵀ + λ²·I for B = R·C, where C·Cᵀ = LᵀL + 2λ·I and LᵀL = RᵀR.
        Block<double> system = new(LowRankMatrix.Gram(z.LeftBlock), r, r), root = new(new double[r * r], r, r);
        Ridge.Factor(system, 2 * shrinkage);

        // The noise takes the place of λ, and B is held over it.
        for (int k = 0; k < r; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                root[l, k] = system[k, l] / noise;
            }
        }

        var loadings = new Block<double>(new double[z.ColumnCount * r], z.ColumnCount, r);
        Dense.TimesAdjoint(z.RightBlock, root, loadings);
        return LowRankMatrix.OfColumns(loadings);
    }

    /// <summary>Z at the observed cells, so that f and its gap still hold, and the regression in the gaps.</summary>
    public LowRankMatrix Fill(LowRankMatrix z)
    {
        if (z.Rank == 0)
        {
            return z;
        }

        double[] table = Regress(z).ToArray();
        foreach ((int row, int column) in cells.Rows.Zip(cells.Columns))
        {
            table[(row * z.ColumnCount) + column] = z[row, column];
        }

        return LowRankMatrix.Of(new(table, z.RowCount, z.ColumnCount));
    }

    /// <summary>λ, which is the residuals' largest singular value, and the typical one of those outside Z.</summary>
    private (double Shrinkage, double Noise) LevelsOf(LowRankMatrix z)
    {
        (double shrinkage, double norm, double least) = new CellLoss(CompletionLoss.Squared).Measure(cells, null, z);

        // λ occurs r times. One of those counts with the rest, so that there are some even at full rank.
        int inside = Math.Min(z.Rank, z.ColumnCount) - 1;
        double rest = Math.Max(1, Math.Pow(norm / shrinkage, 2) - inside) / (z.ColumnCount - inside);
        return (shrinkage, Math.Max(least, shrinkage * Math.Sqrt(Math.Min(1, rest))));
    }
}
