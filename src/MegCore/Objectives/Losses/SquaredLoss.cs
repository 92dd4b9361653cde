using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Objectives.Losses;

/// <summary>½‖z − y‖².</summary>
internal sealed class SquaredLoss : ILoss
{
    public double LowerBound => 0;

    public bool HasBoundedCurvature => true;

    /// <summary>Squares that vanish would make any X look optimal.</summary>
    public static void RequireSquaresInRange(ReadOnlySpan<double> observations)
    {
        if (Scalar.LargestPart(observations) is not (0 or (>= 1e-130 and <= 1e130)) and var largest)
        {
            throw new ArgumentException(
                $"The values reach {largest:G3}, whose square is out of range. Rescale them to lie within 1e±130.",
                nameof(observations));
        }
    }

    public double ScaleOf(ReadOnlySpan<double> observations)
    {
        RequireSquaresInRange(observations);
        return 0.5 * Scalar.Dot(observations, observations);
    }

    public double? RoundingScaleOf(ReadOnlySpan<double> derivatives, ReadOnlySpan<double> observations) =>
        0.5 * Scalar.Dot(observations, observations);

    public double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations)
    {
        TensorPrimitives.Subtract(measurements, observations, measurements);
        return 0.5 * Scalar.Dot<double>(measurements, measurements);
    }
}
