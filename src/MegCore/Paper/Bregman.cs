using System.Numerics;
using MegCore.Algebra;

namespace MegCore;

/// <summary>The Bregman distance of the von Neumann entropy, in which the paper measures its errors.</summary>
public static class Bregman
{
    /// <summary>
    /// tr(X·log X − X·log Y − X + Y), in O(n·r²). It is +∞ if X has weight where Y has none. At a common trace τ it is
    /// τ times the paper's distance.
    /// </summary>
    public static double Distance<T>(FactoredMatrix<T> x, FactoredMatrix<T> y)
        where T : unmanaged, INumberBase<T>
    {
        Require.Length(y.Order, x.Order, nameof(y));
        var overlap = new Block<T>(new T[x.Rank * y.Rank], x.Rank, y.Rank);
        Dense.AdjointTimes(x.Vectors, y.Vectors, overlap);

        // It is Σ |⟨u, v⟩|²·d(λ, μ) over all eigenpairs (λ, u) of X and (μ, v) of Y. What the vectors leave of each
        // row and column of overlaps belongs to the other matrix's tail.
        double[] columnSums = new double[y.Rank];
        double distance = 0, rounding = 16 * Scalar.Epsilon * x.Order;
        for (int i = 0; i < x.Rank; i++)
        {
            double rowSum = 0;
            for (int j = 0; j < y.Rank; j++)
            {
                double share = Scalar.SquaredMagnitude(overlap[i, j]);
                distance += Term(share, x.Weights[i], y.Weights[j], rounding);
                rowSum += share;
                columnSums[j] += share;
            }

            distance += y.Rank < y.Order ? Term(1 - rowSum, x.Weights[i], y.Tail, rounding) : 0;
        }

        for (int j = 0; j < y.Rank && x.Rank < x.Order; j++)
        {
            distance += Term(1 - columnSums[j], x.Tail, y.Weights[j], rounding);
        }

        bool bothHaveTails = Math.Max(x.Rank, y.Rank) < x.Order;
        double tailsShare = x.Order - x.Rank - y.Rank + columnSums.Sum();
        return Math.Max(0, distance + (bothHaveTails ? Term(tailsShare, x.Tail, y.Tail, rounding) : 0));
    }

    private static double Term(double share, double from, double to, double rounding)
    {
        double scalarDistance = from == 0 ? to : (from * (Math.Log(from) - Math.Log(to))) - from + to;
        return double.IsInfinity(scalarDistance) && share <= rounding ? 0 : share * scalarDistance;
    }
}
