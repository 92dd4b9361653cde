using System.Numerics.Tensors;
using MegCore.Kernels;

namespace MegCore.Objectives.Losses;

/// <summary>−Σ y·log z, for probabilities z and frequencies y ≥ 0. It is +∞ if something seen is impossible.</summary>
internal sealed class LikelihoodLoss : ILoss
{
    public double LowerBound => 0;

    public bool IsBarrier => true;

    public double ScaleOf(ReadOnlySpan<double> observations) => TensorPrimitives.Sum(observations);

    public double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations) =>
        CrossEntropy.Differentiate(measurements, observations);
}
