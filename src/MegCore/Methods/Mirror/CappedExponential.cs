using System.Numerics.Tensors;
using MegCore.Kernels;

namespace MegCore.Methods;

/// <summary>The eigenvalue map of the adaptive method: w = max(c·exp(μ) − γ, 0), with c set by the trace.</summary>
internal static class CappedExponential
{
    /// <summary>Maps descending exponents μ to weights, and returns how many are positive.</summary>
    public static int Project(
        ReadOnlySpan<double> exponents, double floor, TraceConstraint constraint, Span<double> weights)
    {
        // Relative to the first exponent, and in units of γ, nothing overflows.
        EigenvalueMaps.Exp(exponents, exponents[0], weights);
        double trace = constraint.Trace / floor;

        // With j weights positive, c = (τ + j·γ)/Σ exp(μ). The right j is the largest that keeps the last one positive.
        (double scale, double sum) = (trace + 1, 1);
        for (int j = 1; j < weights.Length; j++)
        {
            sum += weights[j];
            double next = (trace + j + 1) / sum;
            if (!(next * weights[j] > 1))
            {
                break;
            }

            scale = next;
        }

        // Under a bound, c = γ is the step with no constraint, and stands if it is feasible.
        bool isSlack = constraint.IsBound && Math.Exp(exponents[0]) < scale;
        scale = isSlack ? Math.Exp(exponents[0]) : scale;
        int rank = 0;
        while (rank < weights.Length && floor * ((scale * weights[rank]) - 1) is > 0 and double weight)
        {
            weights[rank] = rank == 0 ? weight : Math.Min(weight, weights[rank - 1]);
            rank++;
        }

        weights[rank..].Clear();
        double total = TensorPrimitives.Sum<double>(weights);
        if (!isSlack || total > constraint.Trace)
        {
            TensorPrimitives.Multiply(weights, constraint.Trace / total, weights);
        }

        return rank;
    }
}
