using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Problems.MaxCut;

/// <summary>Improves a cut by moving single nodes, in sweeps that each take linear time.</summary>
internal sealed class LocalSearch
{
    // The first temperature, per mean loss of a move at a local optimum. A hotter start forgets the hyperplane.
    private const double Heat = 0.45;

    // A descent takes a handful of sweeps. The cap is for weights that are contrived to make it take more.
    private const int MostDescentSweeps = 100;

    private const int ThresholdBits = 10;

    // A loss is accepted with the chance exp(−loss/T), which is when the gain is above T·log(u) for a uniform u.
    private static readonly double[] Thresholds =
        [.. Enumerable.Range(0, 1 << ThresholdBits).Select(i => Math.Log((i + 0.5) / (1 << ThresholdBits)))];

    private readonly Adjacency _graph;
    private readonly sbyte[] _signs;

    // Σⱼ wᵢⱼ·sⱼ. Moving node i gains sᵢ times this.
    private readonly double[] _fields;

    public LocalSearch(Adjacency graph, sbyte[] signs)
    {
        (_graph, _signs, _fields) = (graph, signs, new double[signs.Length]);
        for (int node = 0; node < signs.Length; node++)
        {
            AddToNeighbours(node, signs[node]);
        }
    }

    /// <summary>Moves nodes until no move gains.</summary>
    public void Descend()
    {
        bool hasMoved = true;
        for (int sweep = 0; hasMoved && sweep < MostDescentSweeps; sweep++)
        {
            hasMoved = false;
            for (int node = 0; node < _signs.Length; node++)
            {
                if (Gain(node) > 0)
                {
                    Move(node);
                    hasMoved = true;
                }
            }
        }
    }

    /// <summary>Metropolis sweeps from a local optimum, at a temperature that falls evenly to 0.</summary>
    public void Anneal(int sweeps, RandomStream random, Deadline deadline)
    {
        double first = Heat * MeanLoss();
        for (int left = sweeps; left > 0 && !deadline.HasPassed; left--)
        {
            double temperature = first * left / sweeps;
            for (int node = 0; node < _signs.Length; node++)
            {
                if (Gain(node) > temperature * Thresholds[random.NextBits() >> (64 - ThresholdBits)])
                {
                    Move(node);
                }
            }
        }
    }

    private double Gain(int node) => _signs[node] * _fields[node];

    private double MeanLoss()
    {
        (double sum, int count) = (0, 0);
        for (int node = 0; node < _signs.Length; node++)
        {
            sum -= Gain(node);
            count += _graph.NeighboursOf(node).IsEmpty ? 0 : 1;
        }

        return sum / Math.Max(1, count);
    }

    private void Move(int node)
    {
        _signs[node] = (sbyte)-_signs[node];
        AddToNeighbours(node, 2 * _signs[node]);
    }

    private void AddToNeighbours(int node, double factor)
    {
        ReadOnlySpan<int> neighbours = _graph.NeighboursOf(node);
        ReadOnlySpan<double> weights = _graph.WeightsOf(node);
        double[] fields = _fields;
        for (int k = 0; k < neighbours.Length; k++)
        {
            fields[neighbours[k]] += factor * weights[k];
        }
    }
}
