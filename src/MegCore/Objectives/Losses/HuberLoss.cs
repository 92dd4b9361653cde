using MegCore.Kernels;

namespace MegCore.Objectives.Losses;

/// <summary>Σ h(z − y), where h(r) is r²/2 up to |r| = δ and δ·(|r| − δ/2) beyond.</summary>
internal sealed class HuberLoss(double threshold) : ILoss
{
    // The loss is summed in stretches, since the rounding of one long sum would grow with its length.
    private const int ChunkLength = 4096;

    // With this multiple of Σ z², the proof allows each of two computations of z an error of 8ε·‖z‖. A sum of r
    // products errs by at most (r + 4)·ε/2 of its terms' size, and by about the root of that unless all errors agree.
    private const double RoundingWeight = 2;

    private readonly double _threshold = Checked(threshold);

    public double LowerBound => 0;

    public bool HasBoundedCurvature => true;

    public double MeanCurvature(ReadOnlySpan<double> derivatives) =>
        (1.0 + derivatives.Length - derivatives.Count(_threshold) - derivatives.Count(-_threshold))
        / (1.0 + derivatives.Length);

    public static double Checked(double threshold) => threshold is >= 1e-140 and <= 1e140
        ? threshold
        : throw new ArgumentException(
            $"Huber's threshold is {threshold:G3}. Rescale the values so that it lies within 1e±140.",
            nameof(threshold));

    /// <summary>
    /// A derivative within δ carries the whole rounding of its z, however small δ and so the loss are. The proof takes
    /// f off this scale, so the loss at z = 0 is added: outliers could otherwise cancel the rest.
    /// </summary>
    public static double RoundingScaleOf(
        ReadOnlySpan<double> derivatives, ReadOnlySpan<double> observations, double threshold) =>
        Huber.SumTerms(derivatives, observations, threshold, RoundingWeight);

    public double? RoundingScaleOf(ReadOnlySpan<double> derivatives, ReadOnlySpan<double> observations) =>
        RoundingScaleOf(derivatives, observations, _threshold);

    public double ScaleOf(ReadOnlySpan<double> observations)
    {
        SquaredLoss.RequireSquaresInRange(observations);
        double sum = 0;
        foreach (double observation in observations)
        {
            double slope = Math.Clamp(observation, -_threshold, _threshold);
            sum += slope * (observation - (0.5 * slope));
        }

        return sum;
    }

    public double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations)
    {
        double sum = 0;
        for (int first = 0; first < measurements.Length; first += ChunkLength)
        {
            int count = Math.Min(ChunkLength, measurements.Length - first);
            sum += Huber.Differentiate(measurements.Slice(first, count), observations.Slice(first, count), _threshold);
        }

        return sum;
    }
}
