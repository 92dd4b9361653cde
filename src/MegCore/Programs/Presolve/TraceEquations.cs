namespace MegCore.Programs;

/// <summary>Writes Σ yₖ·Fₖ = I entry by entry as equations for y, from the cheapest form to the fullest.</summary>
internal static class TraceEquations
{
    /// <summary>Values of y that may solve it.</summary>
    public static IEnumerable<double[]> Candidates(MatrixFamily family)
    {
        IEnumerable<int> sparse = Enumerable.Range(1, family.Count - 1).Where(k => !family.HasTerms(k));
        int[] diagonal = [.. sparse.Where(k => IsDiagonal(family, k))];
        foreach (int k in diagonal.Where(k => IsMultipleOfIdentity(family, k)).Take(1))
        {
            yield return Spread(family, [k], [1 / family.Entries.Values(k)[0]]);
        }

        yield return SolveSparse(family, diagonal);
        if (sparse.Count() > diagonal.Length)
        {
            yield return SolveSparse(family, [.. sparse]);
        }

        if (sparse.Count() < family.Count - 1 && new TermExpansion(family).Expand() is var (constraints, identity))
        {
            yield return SparseSystem.Solve(constraints, identity);
        }
    }

    private static bool IsDiagonal(MatrixFamily family, int matrix)
    {
        foreach (int position in family.Entries.Columns(matrix))
        {
            if (!family.IsDiagonal(position))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsMultipleOfIdentity(MatrixFamily family, int diagonalMatrix)
    {
        ReadOnlySpan<double> values = family.Entries.Values(diagonalMatrix);
        return values.Length == family.Order && !values.ContainsAnyExcept(values[0]);
    }

    private static double[] SolveSparse(MatrixFamily family, int[] matrices)
    {
        double[] identity = [.. Enumerable.Range(0, family.Rows.Length).Select(p => family.IsDiagonal(p) ? 1.0 : 0)];
        return Spread(family, matrices, SparseSystem.Solve(family.Entries.Select(matrices), identity));
    }

    private static double[] Spread(MatrixFamily family, int[] matrices, double[] coefficients)
    {
        double[] y = new double[family.Count - 1];
        for (int i = 0; i < matrices.Length; i++)
        {
            y[matrices[i] - 1] = coefficients[i];
        }

        return y;
    }
}
