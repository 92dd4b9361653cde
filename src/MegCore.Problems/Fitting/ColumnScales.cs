using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>The units that a fit was made in: it saw each value as (value − centre)/scale of its column.</summary>
public sealed class ColumnScales
{
    // Under least squares, one value this many spreads out weighs as much as hundreds of others.
    private const double StrayDistance = 15;

    private static readonly double[] MissingCodes = [-999, -9999, -99999];

    private readonly double[] _centers, _scales;

    internal ColumnScales(double[] centers, double[] scales) => (_centers, _scales) = (centers, scales);

    internal ColumnScales(ColumnSpread[] columns)
        : this(
            Array.ConvertAll(columns, column => column.Center),
            Array.ConvertAll(columns, column => column.Spread > 0 ? column.Spread : 1))
    {
    }

    /// <summary>What was subtracted from each column: its winsorised mean, which outliers cannot move far.</summary>
    public ReadOnlySpan<double> Centers => _centers;

    /// <summary>What each column was then divided by: its winsorised deviation, or 1 if it has none.</summary>
    public ReadOnlySpan<double> Scales => _scales;

    /// <summary>A note on the furthest value, if it would spoil a fit by least squares.</summary>
    internal string? NoteOnStrays(Entries entries)
    {
        double Distance(int k) => Math.Abs(Standardize(entries.Values[k], entries.Columns[k]));
        int[] strays = [.. Enumerable.Range(0, entries.Count)
            .Where(k => Distance(k) > StrayDistance || (MissingCodes.Contains(entries.Values[k]) && Distance(k) > 1))];
        return strays.Length == 0 ? null
            : $"the value {entries.Values[strays.MaxBy(Distance)]} lies far from the rest of its column, and can spoil "
                + "the whole fit; if it is an error or a code for a gap, remove it, or use the loss 'huber' "
                + "(--loss huber)";
    }

    internal double Standardize(double value, int column) => (value - _centers[column]) / _scales[column];

    /// <summary>Z·diag(scales), to which the centres are still to be added.</summary>
    internal LowRankMatrix Stretch(LowRankMatrix z)
    {
        var right = new Block<double>(z.Right.ToArray(), z.ColumnCount, z.Rank);
        Dense.ScaleRows(right, _scales, right);
        return new(z.LeftBlock, right);
    }

    /// <summary>Z·diag(scales) + 1·centresᵀ, whose rank is one more.</summary>
    internal LowRankMatrix Restore(LowRankMatrix z)
    {
        static Block<double> Widen(ReadOnlyBlock<double> factor, Func<int, double> last)
        {
            int width = factor.Columns + 1;
            var wide = new Block<double>(new double[factor.Rows * width], factor.Rows, width);
            factor.CopyTo(wide.SliceColumns(0, factor.Columns));
            for (int i = 0; i < factor.Rows; i++)
            {
                wide[i, factor.Columns] = last(i);
            }

            return wide;
        }

        return new(Widen(z.LeftBlock, _ => 1), Widen(Stretch(z).RightBlock, j => _centers[j]));
    }
}
