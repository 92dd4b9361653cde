using System.Runtime.InteropServices;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// ‖S + Σ s·u·uᵀ‖ without forming it. Its square is summed to 32 digits, so parts that cancel leave an error of
/// about ε times their size, not √ε.
/// </summary>
internal sealed class FrobeniusNorm(MatrixFamily family)
{
    private readonly double[] _scattered = new double[family.Scales.IsEmpty ? 0 : family.Order];

    /// <summary>The norm of each matrix.</summary>
    public double[] OfEach()
    {
        double[] norms = new double[family.Count];
        List<MatrixEntry> entries = [];
        List<(int, double)> terms = [];
        for (int k = 0; k < norms.Length; k++)
        {
            entries.Clear();
            terms.Clear();
            ReadOnlySpan<int> positions = family.Entries.Columns(k);
            ReadOnlySpan<double> values = family.Entries.Values(k);
            for (int e = 0; e < positions.Length; e++)
            {
                entries.Add(new(family.Rows[positions[e]], family.Columns[positions[e]], values[e]));
            }

            for ((int term, int end) = family.TermsOf(k); term < end; term++)
            {
                terms.Add((term, family.Scales[term]));
            }

            norms[k] = Of(CollectionsMarshal.AsSpan(entries), CollectionsMarshal.AsSpan(terms));
        }

        return norms;
    }

    /// <summary>The norm of sorted, distinct entries plus some of the family's terms, scaled anew.</summary>
    public double Of(ReadOnlySpan<MatrixEntry> entries, ReadOnlySpan<(int Term, double Scale)> terms)
    {
        double largest = 0;
        foreach (MatrixEntry entry in entries)
        {
            largest = Math.Max(largest, Math.Abs(entry.Value));
        }

        foreach ((_, double scale) in terms)
        {
            largest = Math.Max(largest, Math.Abs(scale));
        }

        double unit = Scalar.UnitOf(largest);
        DoubleDouble square = 0;
        foreach (MatrixEntry entry in entries)
        {
            square += (DoubleDouble)(entry.Value / unit) * (entry.Value / unit * (entry.IsDiagonal ? 1 : 2));
        }

        if (!terms.IsEmpty)
        {
            square += ShareOfTerms(entries, terms, unit);
        }

        return unit * Math.Sqrt(Math.Max(0, square.Value));
    }

    /// <summary>Σ s·(2·uᵀ·S·u + Σ s′·(uᵀ·u′)²), which visits only the pairs whose supports meet.</summary>
    private DoubleDouble ShareOfTerms(
        ReadOnlySpan<MatrixEntry> entries, ReadOnlySpan<(int Term, double Scale)> terms, double unit)
    {
        Dictionary<int, List<(int Place, double Element)>> earlierAt = [];
        var overlaps = new DoubleDouble[terms.Length];
        int[] lastMet = new int[terms.Length];
        List<int> met = [];
        DoubleDouble sum = 0;
        for (int t = 0; t < terms.Length; t++)
        {
            ReadOnlySpan<int> support = family.Factors.Columns(terms[t].Term);
            ReadOnlySpan<double> u = family.Factors.Values(terms[t].Term);
            for (int i = 0; i < u.Length; i++)
            {
                var column = CollectionsMarshal.GetValueRefOrAddDefault(earlierAt, support[i], out _) ??= [];
                column.Add((t, u[i]));
                foreach ((int other, double element) in CollectionsMarshal.AsSpan(column))
                {
                    if (lastMet[other] != t + 1)
                    {
                        (lastMet[other], overlaps[other]) = (t + 1, 0);
                        met.Add(other);
                    }

                    overlaps[other] += (DoubleDouble)u[i] * element;
                }
            }

            DoubleDouble share = 2 * QuadraticForm(entries, support, u, unit);
            foreach (int other in met)
            {
                share += overlaps[other] * overlaps[other] * (terms[other].Scale / unit * (other == t ? 1 : 2));
            }

            met.Clear();
            sum += share * (terms[t].Scale / unit);
        }

        return sum;
    }

    /// <summary>uᵀ·S·u, from the rows of S in the support of u.</summary>
    private DoubleDouble QuadraticForm(
        ReadOnlySpan<MatrixEntry> entries, ReadOnlySpan<int> support, ReadOnlySpan<double> u, double unit)
    {
        DoubleDouble sum = 0;

        // No entry lies left of the diagonal, so going upwards finds every element it needs in place.
        for (int i = u.Length - 1; i >= 0; i--)
        {
            _scattered[support[i]] = u[i];
            int e = entries.BinarySearch(new MatrixEntry(support[i], support[i], 0));
            for (e = e < 0 ? ~e : e; e < entries.Length && entries[e].Row == support[i]; e++)
            {
                double weight = entries[e].Value / unit * (entries[e].IsDiagonal ? 1 : 2);
                sum += (DoubleDouble)u[i] * _scattered[entries[e].Column] * weight;
            }
        }

        foreach (int row in support)
        {
            _scattered[row] = 0;
        }

        return sum;
    }
}
