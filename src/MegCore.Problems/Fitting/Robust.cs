namespace MegCore.Problems;

/// <summary>Statistics that a minority of wild values cannot move far.</summary>
internal static class Robust
{
    // The median of |x| for a standard normal x.
    private const double NormalQuartile = 0.6744897501960817;

    /// <summary>The upper of the two middle values if there are two, and 0 if there is none.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] all = [.. values];
        return all.Order().ElementAtOrDefault(all.Length / 2);
    }

    /// <summary>The standard deviation of normal values around 0, from their median size.</summary>
    public static double Deviation(IEnumerable<double> values) => Median(values.Select(Math.Abs)) / NormalQuartile;

    /// <summary>The same without the zeros, which may be most values. It is 1 if nothing else is left.</summary>
    public static double PositiveDeviation(IEnumerable<double> values) =>
        Deviation(values.Where(value => value != 0)) is > 0 and var deviation ? deviation : 1;
}
