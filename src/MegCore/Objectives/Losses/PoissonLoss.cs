using System.Numerics.Tensors;
using MegCore.Kernels;

namespace MegCore.Objectives.Losses;

/// <summary>
/// Σ z − y − y·log(z/y): the negative log-likelihood of counts y ≥ 0 with means z, less its value at z = y.
/// </summary>
/// <remarks>It declares no barrier: on intensities, the low floor that one brings only adds steps.</remarks>
internal sealed class PoissonLoss : ILoss
{
    public double LowerBound => 0;

    public double ScaleOf(ReadOnlySpan<double> observations)
    {
        double total = TensorPrimitives.Sum(observations);
        return total is 0 or (>= 1e-130 and <= 1e130) ? total : throw new ArgumentException(
            $"The counts sum to {total:G3}. Rescale them to lie within 1e±130.", nameof(observations));
    }

    public double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations) =>
        PoissonDeviance.Differentiate(measurements, observations);
}
