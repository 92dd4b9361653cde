using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Objectives.Losses;

/// <summary>Σ h(z − y), where h(r) is r²/2 up to |r| = δ and δ·(|r| − δ/2) beyond.</summary>
internal sealed class HuberLoss : ILoss
{
    private const int ChunkLength = 512;

    private readonly double _threshold;

    public HuberLoss(double threshold) => _threshold = threshold is >= 1e-140 and <= 1e140
        ? threshold
        : throw new ArgumentException(
            $"Huber's threshold is {threshold:G3}. Rescale the values so that it lies within 1e±140.",
            nameof(threshold));

    public double LowerBound => 0;

    public bool HasBoundedCurvature => true;

    public double MeanCurvature(ReadOnlySpan<double> derivatives) =>
        (1.0 + derivatives.Length - derivatives.Count(_threshold) - derivatives.Count(-_threshold))
        / (1.0 + derivatives.Length);

    /// <summary>A residual within δ carries the rounding of its observation, however small δ is.</summary>
    public double? RoundingScaleOf(ReadOnlySpan<double> derivatives, ReadOnlySpan<double> observations)
    {
        double sum = 0;
        for (int i = 0; i < derivatives.Length; i++)
        {
            sum += Math.Abs(derivatives[i]) < _threshold ? observations[i] * observations[i] : 0;
        }

        return 0.5 * sum;
    }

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
        Span<double> scratch = stackalloc double[ChunkLength];
        double sum = 0;
        for (int first = 0; first < measurements.Length; first += ChunkLength)
        {
            int count = Math.Min(ChunkLength, measurements.Length - first);
            Span<double> slopes = measurements.Slice(first, count), residuals = scratch[..count];
            TensorPrimitives.Subtract(slopes, observations.Slice(first, count), residuals);
            TensorPrimitives.Clamp(residuals, -_threshold, _threshold, slopes);

            // h(r) = h′(r)·(r − h′(r)/2)
            sum += Scalar.Dot<double>(slopes, residuals) - (0.5 * Scalar.Dot<double>(slopes, slopes));
        }

        return sum;
    }
}
