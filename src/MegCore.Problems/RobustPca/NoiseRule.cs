namespace MegCore.Problems;

/// <summary>The δ and μ that keep dense noise out of both parts, for a matrix of one shape.</summary>
internal sealed class NoiseRule(ObservedMatrix cells)
{
    // How far μ stays above the spectral norm that noise is expected to reach.
    private const double Margin = 1.25;

    private readonly double _density = cells.Density;

    /// <summary>
    /// μ/δ = 1/λ in principal component pursuit (Candès, Li, Ma and Wright, 2011), whose recovery becomes exact as both
    /// tend to 0.
    /// </summary>
    public double StandardRatio => Math.Sqrt(_density * Math.Max(cells.RowCount, cells.ColumnCount));

    /// <summary>The spectral norm of independent noise of deviation 1 on the observed cells.</summary>
    private double NoiseNorm => Math.Sqrt(_density) * (Math.Sqrt(cells.RowCount) + Math.Sqrt(cells.ColumnCount));

    /// <summary>The δ at which the standard μ clears noise of this deviation.</summary>
    public double ThresholdFor(double deviation) => Margin * deviation * NoiseNorm / StandardRatio;

    /// <summary>μ/δ: the standard one, unless outliers are so many that their signs alone would pass it.</summary>
    public double RatioFor(double threshold, double[] noise)
    {
        double sum = 0;
        foreach (double value in noise)
        {
            double slope = Math.Min(Math.Abs(value) / threshold, 1);
            sum += slope * slope;
        }

        return Math.Max(StandardRatio, Margin * Math.Sqrt(sum / noise.Length) * NoiseNorm);
    }

    /// <summary>The degrees of freedom of a matrix of this rank, for each observed cell.</summary>
    public double ShareFittedAt(int rank) => (double)rank * (cells.RowCount + cells.ColumnCount - rank) / cells.Count;

    /// <summary>The deviation of the noise, corrected for the degrees of freedom of a fit of this rank.</summary>
    public double DeviationOf(double[] noise, int rank)
    {
        double spare = 1 - ShareFittedAt(rank);
        return spare > 0 ? Robust.Deviation(noise.AsSpan()) / Math.Sqrt(spare) : double.PositiveInfinity;
    }
}
