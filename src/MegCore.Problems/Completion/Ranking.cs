using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>Judges scores by how high they place each row's held-out columns among its unseen ones.</summary>
/// <param name="seen">The confidences that were fitted. Each seen cell has a positive one, once.</param>
/// <param name="wanted">The rows that have held-out columns.</param>
internal sealed class Ranking(Entries seen, Ranking.Query[] wanted)
{
    // So many rows' scores are found in one product.
    private const int RowsAtOnce = 32;

    // A discounted gain counts this many places, which makes it far steadier than the precision of the first ten.
    private const int Depth = 50;

    private readonly int[][] _seenByRow = SeenCells.Of(seen, CompletionLoss.Implicit).ColumnsByRow;

    /// <summary>The same scores for every row: how many rows have seen each column.</summary>
    public LowRankMatrix Popularity
    {
        get
        {
            double[] ones = [.. Enumerable.Repeat(1.0, seen.RowCount)], counts = new double[seen.ColumnCount];
            foreach (int column in _seenByRow.SelectMany(columns => columns))
            {
                counts[column]++;
            }

            return new(new(ones, ones.Length, 1), right: new(counts, counts.Length, 1));
        }
    }

    /// <summary>The share of each row's best columns that were held out.</summary>
    public double PrecisionAt(int count, LowRankMatrix scores) => MeanGain(scores, count, _ => 1.0 / count);

    /// <summary>The discounted cumulative gain of Järvelin and Kekäläinen (2002).</summary>
    public double DiscountedGain(LowRankMatrix scores) => MeanGain(scores, Depth, place => 1 / Math.Log2(2 + place));

    private double MeanGain(LowRankMatrix scores, int depth, Func<int, double> gainAt)
    {
        double sum = 0;
        double[] factors = new double[RowsAtOnce * scores.Rank], cells = new double[RowsAtOnce * scores.ColumnCount];
        foreach (Query[] queries in wanted.Chunk(RowsAtOnce))
        {
            var left = new Block<double>(factors, queries.Length, scores.Rank);
            var rows = new Block<double>(cells, queries.Length, scores.ColumnCount);
            for (int i = 0; i < queries.Length; i++)
            {
                scores.LeftRowOrMean(queries[i].Row).CopyTo(left.Row(i));
            }

            rows.Clear();
            if (scores.Rank > 0)
            {
                Dense.TimesAdjoint(left, scores.RightBlock, rows);
            }

            for (int i = 0; i < queries.Length; i++)
            {
                foreach (int column in queries[i].Row is { } row ? _seenByRow[row] : [])
                {
                    rows[i, column] = double.NegativeInfinity;
                }

                (HashSet<int> held, int[] top) = (queries[i].Columns, TopScores.Of(rows.Row(i), depth));
                sum += top.Select((column, place) => held.Contains(column) ? gainAt(place) : 0).Sum();
            }
        }

        return sum / wanted.Length;
    }

    /// <param name="Row">Null for one that the fit never saw.</param>
    /// <param name="Columns">Those of its held-out columns that the fit knows.</param>
    public sealed record Query(int? Row, HashSet<int> Columns);
}
