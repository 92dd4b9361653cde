using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore;

/// <summary>
/// Quadratic sensing: f = ½ Σᵢ (Σₖ aᵢₖᵀ·X·bᵢₖ − yᵢ)², with p ≥ 1 pairs of vectors in each measurement.
/// </summary>
public sealed class SensingObjective : MeasuredObjective<double>
{
    /// <summary>Borrows the vectors, which must not change afterwards, and copies the observations.</summary>
    /// <param name="order">n.</param>
    /// <param name="a">The vectors a, one after another: m×n, or m×p×n.</param>
    /// <param name="b">The vectors b, likewise.</param>
    /// <param name="observations">y, of length m.</param>
    public SensingObjective(
        int order, ReadOnlyMemory<double> a, ReadOnlyMemory<double> b, ReadOnlySpan<double> observations)
        : base(CreateMap(order, observations.Length, a, b), new SquaredLoss(), observations)
    {
    }

    private static BilinearMap<double> CreateMap(
        int order, int count, ReadOnlyMemory<double> a, ReadOnlyMemory<double> b)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        Require.Length(b.Length, a.Length, nameof(b));
        if (count == 0 || a.IsEmpty || a.Length % ((long)count * order) != 0)
        {
            throw new ArgumentException(
                $"{a.Length} numbers do not make vectors of length {order} for {count} observations.", nameof(a));
        }

        // Any element that is not finite spoils A(I), so good data needs no pass of its own.
        var map = new BilinearMap<double>(order, count, a, b);
        if (!Array.TrueForAll(map.OfIdentity, double.IsFinite))
        {
            Require.Finite(a.Span, nameof(a));
            Require.Finite(b.Span, nameof(b));
            throw new ArgumentException("The products of a and b overflow. Rescale them.", nameof(a));
        }

        return map;
    }
}
