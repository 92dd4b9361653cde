using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>
/// A first guess at x: the direction that the bright measurements favour and the dark ones avoid. The weights are the
/// optimal preprocessing of Mondelli and Montanari (2017), (u − 1)/(u + √(m/n) − 1).
/// </summary>
internal static class SpectralInitialization
{
    // The fit that follows needs only a rough direction.
    private const int LanczosSteps = 20;

    // Near m = n the formula would let the darkest measurements weigh without bound.
    private const double LeastShift = 0.5;

    /// <summary>Only the leader gets the estimate. For its peers it is empty.</summary>
    public static T[] Find<T>(
        MeasurementMap<T> map, ReadOnlySpan<double> intensities, IPeers peers, SolverOptions options, Deadline deadline)
        where T : unmanaged, INumberBase<T>
    {
        double[] d = new double[map.Count];
        map.Arrange(intensities, d);
        TensorPrimitives.Max(d, 0, d);

        // X = power·I gives the observed total, so u is each intensity over its expected value. The weights are
        // bounded, or the few brightest measurements would decide alone.
        double power =
            peers.Sum(TensorPrimitives.Sum<double>(d)) / peers.Sum(TensorPrimitives.Sum<double>(map.OfIdentity));
        double shift = Math.Max(LeastShift, Math.Sqrt(peers.Sum(map.Count) / map.Order) - 1);
        for (int i = 0; i < d.Length; i++)
        {
            double u = d[i] / (power * map.OfIdentity[i]), weight = (1 - u) / (u + shift) / map.OfIdentity[i];
            d[i] = double.IsFinite(weight) ? weight : 0;
        }

        T[] x = AdjointSpectrum<T>.Study(
            map, d, peers, options.Threads, options.Seed, spectrum => spectrum.FindLowestVector(LanczosSteps, deadline))
            ?? [];
        Span<double> parts = x.AsSpan().Reals();
        TensorPrimitives.Multiply(parts, Math.Sqrt(map.Order * power) / Scalar.Norm<T>(x), parts);
        return x;
    }
}
