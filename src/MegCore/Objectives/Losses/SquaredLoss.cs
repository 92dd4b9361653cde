using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Objectives.Losses;

/// <summary>½‖z − y‖².</summary>
internal sealed class SquaredLoss : ILoss
{
    public double LowerBound => 0;

    public double ScaleOf(ReadOnlySpan<double> observations)
    {
        // Squares that vanish would make any X look optimal.
        double largest = Scalar.LargestPart(observations);
        return largest is 0 or (>= 1e-130 and <= 1e130)
            ? 0.5 * Scalar.Dot(observations, observations)
            : throw new ArgumentException(
                $"The values reach {largest:G3}, whose square is out of range. Rescale them to lie within 1e±130.",
                nameof(observations));
    }

    public double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations)
    {
        TensorPrimitives.Subtract(measurements, observations, measurements);
        return 0.5 * Scalar.Dot<double>(measurements, measurements);
    }
}
