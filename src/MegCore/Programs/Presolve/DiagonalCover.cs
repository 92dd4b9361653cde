namespace MegCore.Programs;

/// <summary>
/// Equations that fix a sum of diagonal entries, with weights of one sign. If they reach every row, their sum fixes a
/// weighted trace, which is the plain trace once the variables are scaled.
/// </summary>
internal static class DiagonalCover
{
    /// <summary>
    /// The reciprocal of each row's weight, which is a likely size of Xᵢᵢ, or null if a row has none.
    /// </summary>
    public static double[]? FindUnits(SemidefiniteProgram program)
    {
        MatrixFamily family = program.Matrices;
        double[] weights = new double[program.Order];
        for (int k = 0; k < program.ConstraintCount; k++)
        {
            ReadOnlySpan<int> positions = family.Entries.Columns(k + 1);
            ReadOnlySpan<double> values = family.Entries.Values(k + 1);
            double side = program.LowerSides[k];
            bool covers = program.IsEquation(k) && !family.HasTerms(k + 1);
            for (int e = 0; covers && e < values.Length; e++)
            {
                covers = family.IsDiagonal(positions[e]) && values[e] / side is > 1e-140 and < 1e140;
            }

            for (int e = 0; covers && e < values.Length; e++)
            {
                weights[family.Rows[positions[e]]] += values.Length * values[e] / side;
            }
        }

        return weights.Contains(0) ? null : Array.ConvertAll(weights, weight => 1 / weight);
    }
}
