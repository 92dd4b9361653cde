using System.Numerics.Tensors;
using MegCore.Kernels;

namespace MegCore.Methods;

/// <summary>The eigenvalue map of the paper's algorithms.</summary>
internal static class Softmax
{
    /// <summary>Weights in proportion to exp(−θ), for ascending θ, that sum to <paramref name="mass"/>.</summary>
    /// <returns>log Σ exp(−θ).</returns>
    public static double Apply(ReadOnlySpan<double> values, double mass, Span<double> weights)
    {
        TensorPrimitives.Negate(values, weights);
        EigenvalueMaps.Exp(weights, -values[0], weights);
        double sum = TensorPrimitives.Sum<double>(weights);
        TensorPrimitives.Multiply(weights, mass / sum, weights);
        return Math.Log(sum) - values[0];
    }
}
