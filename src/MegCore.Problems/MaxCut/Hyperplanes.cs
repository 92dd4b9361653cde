using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Problems.MaxCut;

/// <summary>Goemans and Williamson's rounding: the rows of V·√w are split by a random hyperplane.</summary>
internal static class Hyperplanes
{
    // Their cuts differ by little, and the search that follows gains far more than further tries would.
    private const int Tries = 8;

    /// <summary>The sides, +1 or −1, of the best of several tries, or of one if the deadline has passed.</summary>
    public static sbyte[] Best(Adjacency graph, FactoredMatrix<double> x, RandomStream random, Deadline deadline)
    {
        sbyte[] best = new sbyte[x.Order], signs = new sbyte[x.Order];
        double[] normal = new double[x.Rank];
        double bestWeight = 0;
        for (int tried = 0; tried == 0 || (tried < Tries && !deadline.HasPassed); tried++)
        {
            random.FillGaussian<double>(normal);
            for (int j = 0; j < normal.Length; j++)
            {
                normal[j] *= Math.Sqrt(Math.Max(0, x.Weights[j]));
            }

            for (int node = 0; node < signs.Length; node++)
            {
                signs[node] = (sbyte)(TensorPrimitives.Dot(x.Vectors.Row(node), normal) < 0 ? -1 : 1);
            }

            double weight = graph.WeightOfCut(signs);
            if (tried == 0 || weight > bestWeight)
            {
                (best, signs, bestWeight) = (signs, best, weight);
            }
        }

        return best;
    }
}
