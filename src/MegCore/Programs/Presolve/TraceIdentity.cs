using System.Runtime.InteropServices;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>A combination of the constraints with Σ yₖ·Fₖ = I, which fixes tr X at cᵀ·y.</summary>
/// <param name="Combination">y.</param>
/// <param name="Defect">An upper bound on ‖Σ yₖ·Fₖ − I‖₂.</param>
internal sealed record TraceIdentity(double[] Combination, double Defect)
{
    // The residual must be what rounding leaves of the parts that were added, and small beside I in any case.
    private const double RelativeTolerance = 64 * Scalar.Epsilon, LargestDefect = 1e-8;

    /// <summary>Searches every matrix but the first, which is the cost.</summary>
    public static TraceIdentity? Find(MatrixFamily family, double[] norms)
    {
        foreach (double[] y in TraceEquations.Candidates(family))
        {
            if (Check(family, norms, y) is { } identity)
            {
                return identity;
            }
        }

        return null;
    }

    /// <summary>cᵀ·y.</summary>
    public double TraceFor(ReadOnlySpan<double> rightSides)
    {
        DoubleDouble trace = 0;
        for (int k = 0; k < rightSides.Length; k++)
        {
            trace += (DoubleDouble)rightSides[k] * Combination[k];
        }

        return trace.Value;
    }

    private static TraceIdentity? Check(MatrixFamily family, double[] norms, double[] y)
    {
        var sums = new DoubleDouble[family.Rows.Length];
        List<(int Term, double Scale)> terms = [];
        double[] sizes = new double[y.Length];
        double termSizes = 0;
        for (int k = 0; k < y.Length; k++)
        {
            ReadOnlySpan<int> positions = family.Entries.Columns(k + 1);
            ReadOnlySpan<double> values = family.Entries.Values(k + 1);
            for (int e = 0; e < positions.Length && y[k] != 0; e++)
            {
                sums[positions[e]] += (DoubleDouble)y[k] * values[e];
            }

            for ((int term, int end) = family.TermsOf(k + 1); term < end && y[k] != 0; term++)
            {
                ReadOnlySpan<double> u = family.Factors.Values(term);
                terms.Add((term, y[k] * family.Scales[term]));
                termSizes += Math.Abs(terms[^1].Scale) * Scalar.Dot(u, u);
            }

            sizes[k] = y[k] * norms[k + 1];
        }

        double residual = new FrobeniusNorm(family).Of(MinusIdentity(family, sums), CollectionsMarshal.AsSpan(terms));

        // Each scale was rounded once, and the norm's sums over n elements err by about √n·ε of what cancels.
        double rounding = (4 + Math.Sqrt(family.Order)) * Scalar.Epsilon * termSizes;
        double defect = (residual * (1 + (4 * Scalar.Epsilon))) + rounding;
        return residual <= (RelativeTolerance * Scalar.Norm<double>(sizes)) + rounding && residual <= LargestDefect
            ? new(y, defect)
            : null;
    }

    /// <summary>The non-zero entries of S − I, in order, given S at the family's positions.</summary>
    private static ReadOnlySpan<MatrixEntry> MinusIdentity(MatrixFamily family, DoubleDouble[] sums)
    {
        List<MatrixEntry> entries = [];
        void Add(int row, int column, DoubleDouble value)
        {
            if (value.Value != 0)
            {
                entries.Add(new(row, column, value.Value));
            }
        }

        for (int row = 0, p = 0; row < family.Order; row++)
        {
            bool isStored = p < sums.Length && family.Columns[p] == row;
            Add(row, row, (isStored ? sums[p++] : 0) + -1);
            for (; p < sums.Length && family.Rows[p] == row; p++)
            {
                Add(row, family.Columns[p], sums[p]);
            }
        }

        return CollectionsMarshal.AsSpan(entries);
    }
}
