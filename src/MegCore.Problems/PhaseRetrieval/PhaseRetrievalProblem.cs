using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>
/// Sets up the recovery of a signal from intensities. The arrays are borrowed, and must not change afterwards.
/// </summary>
public static class PhaseRetrievalProblem
{
    // What a solve at rank one holds: real numbers for each measurement, and vectors of length n.
    private const int NumbersPerMeasurement = 6, VectorsAtRankOne = 72;

    // The loss is quartic in the design, and its gradient is squared again, which must stay within a double.
    private const double LeastEntry = 1e-30, LargestEntry = 1e30;

    /// <summary>Coded diffraction: y = |unitary 2-D DFT of (mask∘x)|² for each mask.</summary>
    /// <param name="height">The rows of the image, or 1 for a signal in one dimension.</param>
    /// <param name="width">The columns of the image.</param>
    /// <param name="masks">L×height×width.</param>
    /// <param name="intensities">L×height×width, each pattern with the zero frequency first.</param>
    /// <param name="loss">How to compare intensities.</param>
    /// <param name="trace">‖x‖², if it is known.</param>
    /// <exception cref="InsufficientMemoryException">A solve would not fit in memory.</exception>
    public static PhaseRetrievalProblem<Complex> FromDiffraction(
        int height,
        int width,
        ReadOnlyMemory<Complex> masks,
        ReadOnlyMemory<double> intensities,
        PhaseLoss loss = PhaseLoss.Squared,
        double? trace = null) => FromDiffraction(height, width, masks, intensities, loss, trace, Peers.Alone);

    /// <summary>The same for one peer's masks, which may be none.</summary>
    internal static PhaseRetrievalProblem<Complex> FromDiffraction(
        int height, int width, ReadOnlyMemory<Complex> masks, ReadOnlyMemory<double> intensities, PhaseLoss loss,
        double? trace, IPeers peers)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Math.Max(height, width), Fourier.MaxLength, "side");
        if (!peers.Any(!masks.IsEmpty) || masks.Length % ((long)height * width) != 0)
        {
            throw new ArgumentException($"{masks.Length} numbers do not make {height}×{width} masks.", nameof(masks));
        }

        Require.Length(intensities.Length, masks.Length, nameof(intensities));
        int order = height * width;
        RequireUsable(order, masks.Span, intensities.Span, nameof(masks), peers);

        // By Parseval's identity A*(1) is diagonal, and holds the light that each pixel gets.
        double[] light = SquaredColumnNorms(masks.Span, order, peers);
        int[] unlit = [.. Enumerable.Range(0, order).Where(pixel => light[pixel] == 0)];
        var map = new DiffractionMap(height, width, masks);
        var equilibration =
            Equilibration<Complex>.IfUneven(masks, light, even => new DiffractionMap(height, width, even));
        return new(
            map, intensities, loss, trace, () => light.Where(amount => amount > 0).Min(), unlit, equilibration, peers);
    }

    /// <summary>Dense measurement vectors: y = |a·x|².</summary>
    /// <typeparam name="T">
    /// <see cref="Complex"/>, or <see cref="double"/> for real a and x. A real a cannot measure a complex x.
    /// </typeparam>
    /// <param name="order">n, the length of x.</param>
    /// <param name="a">m×n, row by row.</param>
    /// <param name="intensities">y, of length m.</param>
    /// <param name="loss">How to compare intensities.</param>
    /// <param name="trace">‖x‖², if it is known. It is needed if the rank of a is below n.</param>
    /// <exception cref="InsufficientMemoryException">A solve would not fit in memory.</exception>
    public static PhaseRetrievalProblem<T> FromVectors<T>(
        int order,
        ReadOnlyMemory<T> a,
        ReadOnlyMemory<double> intensities,
        PhaseLoss loss = PhaseLoss.Squared,
        double? trace = null)
        where T : unmanaged, INumberBase<T> => FromVectors(order, a, intensities, loss, trace, Peers.Alone);

    /// <summary>The same for one peer's rows, which may be none.</summary>
    internal static PhaseRetrievalProblem<T> FromVectors<T>(
        int order, ReadOnlyMemory<T> a, ReadOnlyMemory<double> intensities, PhaseLoss loss, double? trace, IPeers peers)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        if (!peers.Any(!a.IsEmpty) || a.Length != (long)order * intensities.Length)
        {
            throw new ArgumentException(
                $"{a.Length} numbers do not make {intensities.Length} vectors of length {order}.", nameof(a));
        }

        RequireUsable(order, a.Span, intensities.Span, nameof(a), peers);
        var map = new BilinearMap<T>(order, intensities.Length, a, a);
        var equilibration = Equilibration<T>.IfUneven(
            a, SquaredColumnNorms(a.Span, order, peers), even => new BilinearMap<T>(order, map.Count, even, even));
        return new(map, intensities, loss, trace, () => BoundLowestOfGram(map, peers), unlit: [], equilibration, peers);
    }

    /// <summary>
    /// Whether no element has an imaginary part. Such vectors see nothing of Im X, so a complex solve could never pin
    /// it down: pass them as <see cref="double"/> to
    /// <see cref="FromVectors{T}(int, ReadOnlyMemory{T}, ReadOnlyMemory{double}, PhaseLoss, double?)"/>.
    /// </summary>
    internal static bool AreReal(ReadOnlySpan<Complex> a)
    {
        foreach (Complex element in a)
        {
            if (element.Imaginary != 0)
            {
                return false;
            }
        }

        return true;
    }

    private static double[] SquaredColumnNorms<T>(ReadOnlySpan<T> rows, int order, IPeers peers)
        where T : unmanaged, INumberBase<T>
    {
        double[] squares = new double[order];
        for (int i = 0; i < rows.Length; i++)
        {
            squares[i % order] += Scalar.SquaredMagnitude(rows[i]);
        }

        peers.Sum(squares);
        return squares;
    }

    private static double BoundLowestOfGram<T>(MeasurementMap<T> map, IPeers peers)
        where T : unmanaged, INumberBase<T>
    {
        double[] ones = [.. Enumerable.Repeat(1.0, map.Count)];
        return peers.Sum(map.Count) < map.Order
            ? 0
            : peers.Max(
                AdjointSpectrum<T>.Study(map, ones, peers, threads: 1, seed: 0, gram => gram.BoundLowestEigenvalue()));
    }

    private static void RequireUsable<T>(
        int order, ReadOnlySpan<T> design, ReadOnlySpan<double> y, string name, IPeers peers)
        where T : unmanaged, INumberBase<T>
    {
        double needed = (Unsafe.SizeOf<T>() * (double)VectorsAtRankOne * order)
            + (sizeof(double) * (double)NumbersPerMeasurement * y.Length);
        MemoryBudget.Require(needed, $"{order} unknowns and {y.Length} intensities");

        double largest =
            design.IsEmpty || TensorPrimitives.IsFiniteAll(design) ? peers.Max(Scalar.LargestPart(design)) : double.NaN;
        string? fault = double.IsNaN(largest) ? $"A number in '{name}' is not finite."
            : largest == 0 ? $"Every number in '{name}' is zero, so nothing is measured."
            : largest is < LeastEntry or > LargestEntry
                ? $"The numbers in '{name}' reach {largest:G3}. Rescale them to 1e±30."
            : null;
        if (fault is not null)
        {
            throw new ArgumentException(fault);
        }
    }
}
