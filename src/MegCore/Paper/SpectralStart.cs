using System.Numerics;
using MegCore.Algebra;

namespace MegCore;

/// <summary>The sign of the eigenvalues Λ of −∇f that the spectral start projects onto the simplex.</summary>
public enum SpectralSign
{
    /// <summary>−Λ, as the paper prints it. This reproduces its tables.</summary>
    AsPrinted,

    /// <summary>Λ, which gives the most weight to the steepest descent and starts nearer the optimum.</summary>
    Descending,
}

/// <summary>The starting point of the paper's experiments.</summary>
public static class SpectralStart
{
    /// <summary>
    /// The top r eigenvectors of −∇f(τ·U·U*), for a Gaussian U of unit norm, with their eigenvalues projected onto the
    /// simplex. The result is for <see cref="Solver{T}.WarmStart"/>.
    /// </summary>
    /// <returns>V, n×r row after row, and w. A rank above n counts as n.</returns>
    public static (T[] Vectors, double[] Weights) Find<T>(
        IObjective<T> objective, double trace, int rank, long seed = 0, SpectralSign sign = SpectralSign.AsPrinted)
        where T : unmanaged, INumberBase<T>
    {
        // Nothing is proven here, and the solver that takes the start makes its own checks.
        var options = new SolverOptions { Rank = rank, MaxRank = rank, Seed = seed, CheckObjective = false };
        using var solver = new Solver<T>(objective, TraceConstraint.EqualTo(trace), options);
        (int n, int r) = (objective.Order, Math.Min(rank, objective.Order));
        var vectors = new T[n * r];
        new RandomStream(unchecked((ulong)~seed)).FillGaussian<T>(vectors);
        solver.WarmStart(new(vectors, n, r), [.. Enumerable.Repeat(1.0, r)]);

        double[] lowest = new double[r];
        solver.FindLowestGradientPairs(new(vectors, n, r), lowest);
        double[] values = sign == SpectralSign.AsPrinted ? lowest : [.. lowest.Select(x => -x)];
        return (vectors, ProjectOntoSimplex(values, trace));
    }

    /// <summary>max(x − shift, 0), for the shift that gives this sum.</summary>
    private static double[] ProjectOntoSimplex(double[] values, double sum)
    {
        // Measured from the largest, values far above the sum cannot round it away.
        double largest = values.Max(), partialSum = 0, shift = double.NegativeInfinity;
        int count = 0;
        foreach (double value in values.OrderDescending())
        {
            partialSum += value - largest;
            shift = Math.Max(shift, (partialSum - sum) / ++count);
        }

        return [.. values.Select(value => Math.Max(0, value - largest - shift))];
    }
}
