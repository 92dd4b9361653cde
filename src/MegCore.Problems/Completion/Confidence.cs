using System.Numerics.Tensors;

namespace MegCore.Problems;

/// <summary>How much more a cell that was clicked, played or bought weighs than one that was not.</summary>
internal static class Confidence
{
    // Against 1 for an unseen cell, the median count weighs 4. Anything from 2 to 8 ranks about equally well.
    private const double Least = 3.5, PerDoubling = 0.5;

    // What tells counts from ratings and measurements. Even an exponential distribution has 63% below its mean.
    private const double HighestRating = 10, TailInMeans = 4, LeastShareBelowMean = 0.6, MostDensity = 0.5;

    /// <summary>
    /// 3.5 + ½·log₂(1 + count/median), after Hu, Koren and Volinsky (2008), or 0 for a count of 0. It rises slowly,
    /// since a count says much less than the fact that it is positive.
    /// </summary>
    public static double Of(double count, double median) =>
        count > 0 ? Least + (PerDoubling * Math.Log2(1 + (count / median))) : 0;

    /// <summary>That of each cell. A cell's repeats add up at its first entry, and the others get 0.</summary>
    public static double[] Of(Entries entries)
    {
        (double[] totals, double median) = Total(entries);
        return Array.ConvertAll(totals, total => Of(total, median));
    }

    /// <summary>Each cell's whole count, and the median of those that are positive.</summary>
    public static (double[] Totals, double Median) Total(Entries entries)
    {
        if (Array.FindIndex(entries.Values, count => count < 0) is >= 0 and int negative)
        {
            throw new ArgumentException(
                $"The implicit loss needs counts, but entry {negative + 1} is {entries.Values[negative]}.");
        }

        double[] totals = new double[entries.Count];
        int[] firsts = new int[entries.ColumnCount];
        foreach (int[] row in entries.GroupByRow())
        {
            for (int i = row.Length - 1; i >= 0; i--)
            {
                firsts[entries.Columns[row[i]]] = row[i];
            }

            Array.ForEach(row, k => totals[firsts[entries.Columns[k]]] += entries.Values[k]);
        }

        double median = Robust.Median(totals.Where(total => total > 0));
        return median > 0
            ? (totals, median)
            : throw new ArgumentException("The implicit loss needs a positive count, but every value is 0.");
    }

    /// <summary>A pointer to the implicit loss, if few cells are listed and they seem to count events.</summary>
    public static string? NoteOnCounts(Entries entries)
    {
        IPeers peers = entries.Peers;
        if (peers.Any(Array.Exists(entries.Values, value => value < 0 || !double.IsInteger(value))))
        {
            return null;
        }

        // Counts are mostly 1 with no 0, or else have a long tail: most lie below their mean, and some far above.
        double Share(Func<double, bool> holds) => peers.Sum(entries.Values.Count(holds)) / peers.Sum(entries.Count);
        double mean = peers.Sum(TensorPrimitives.Sum<double>(entries.Values)) / peers.Sum(entries.Count);
        bool areCounts = Share(value => value > Math.Max(HighestRating, TailInMeans * mean)) > 0
            ? Share(value => value < mean) > LeastShareBelowMean
            : Share(value => value == 1) > 0.5 && Share(value => value == 0) == 0;
        return areCounts && entries.Density < MostDensity
            ? "the values look like counts; if they are clicks, plays or purchases, the loss 'implicit' "
                + "(--loss implicit) recommends far better"
            : null;
    }
}
