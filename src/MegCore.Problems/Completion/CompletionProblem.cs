using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>
/// Fills in a matrix from some of its entries, as a baseline plus a matrix Z of bounded nuclear norm.
/// </summary>
public sealed class CompletionProblem
{
    /// <summary>Centres the observed entries and builds the objective. The arguments are copied.</summary>
    /// <param name="rowCount">The height of the matrix.</param>
    /// <param name="columnCount">The width of the matrix.</param>
    /// <param name="rows">The row of each entry, from 0.</param>
    /// <param name="columns">The column of each entry, from 0.</param>
    /// <param name="values">The value of each entry.</param>
    /// <param name="centering">What the baseline holds.</param>
    public CompletionProblem(
        int rowCount,
        int columnCount,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        Centering centering = Centering.Biases)
    {
        ArgumentOutOfRangeException.ThrowIfZero(values.Length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)centering, (uint)Centering.Biases, nameof(centering));

        // The objective checks every index and value before the baseline relies on them.
        Objective = new CompletionObjective(rowCount, columnCount, rows, columns, values);
        double[] centred = values.ToArray();
        Baseline = new Baseline(rowCount, columnCount, rows, columns, centred, centering);
        Objective.ReplaceObservations(centred);
    }

    /// <summary>The least-squares fit to the centred values, as a function of X = [[P, Z], [Zᵀ, Q]].</summary>
    public CompletionObjective Objective { get; }

    /// <summary>What was subtracted from the values.</summary>
    public Baseline Baseline { get; }

    private int RowCount => Baseline.RowBiases.Length;

    /// <summary>The constraint under which the nuclear norm of Z is at most <paramref name="radius"/>.</summary>
    public static TraceConstraint NuclearNormAtMost(double radius) => TraceConstraint.EqualTo(2 * radius);

    /// <summary>The completed matrix at one entry, baseline included.</summary>
    public double Predict(FactoredMatrix<double> solution, int row, int column)
    {
        Require.Length(solution.Order, Objective.Order, nameof(solution));
        return Baseline[row, column] + solution.Entry(row, RowCount + column);
    }

    /// <summary>Z = left·rightᵀ, with a row of r numbers for each row and each column of Z.</summary>
    public (double[] Left, double[] Right) Factorize(FactoredMatrix<double> solution)
    {
        Require.Length(solution.Order, Objective.Order, nameof(solution));
        double[] left = solution.Vectors.SliceRows(0, RowCount).ToArray();
        double[] right = solution.Vectors.SliceRows(RowCount, solution.Order - RowCount).ToArray();
        for (int j = 0; j < solution.Rank; j++)
        {
            // The tail's multiple of I adds nothing to Z, and a weight can lie below the tail.
            double excess = solution.Weights[j] - solution.Tail, root = Math.Sqrt(Math.Abs(excess));
            ScaleColumn(left, j, solution.Rank, Math.CopySign(root, excess));
            ScaleColumn(right, j, solution.Rank, root);
        }

        return (left, right);
    }

    private static void ScaleColumn(double[] matrix, int column, int width, double factor)
    {
        for (int i = column; i < matrix.Length; i += width)
        {
            matrix[i] *= factor;
        }
    }
}
