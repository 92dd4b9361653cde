namespace MegCore.Problems.MaxCut;

/// <summary>The edges of each node. No cut feels a self-loop or a weight of 0, so those are left out.</summary>
internal sealed class Adjacency
{
    private readonly int[] _starts;
    private readonly int[] _neighbours;
    private readonly double[] _weights;

    /// <summary>Where there are no weights, each is 1.</summary>
    public Adjacency(int nodeCount, ReadOnlySpan<int> sources, ReadOnlySpan<int> targets, ReadOnlySpan<double> weights)
    {
        _starts = new int[nodeCount + 1];
        for (int edge = 0; edge < sources.Length; edge++)
        {
            int count = sources[edge] != targets[edge] && (weights.IsEmpty || weights[edge] != 0) ? 1 : 0;
            _starts[sources[edge]] += count;
            _starts[targets[edge]] += count;
        }

        for (int node = 0; node < nodeCount; node++)
        {
            _starts[node + 1] += _starts[node];
        }

        // Each node's range fills from its end, which turns that end into its start.
        (_neighbours, _weights) = (new int[_starts[nodeCount]], new double[_starts[nodeCount]]);
        for (int edge = sources.Length - 1; edge >= 0; edge--)
        {
            (int source, int target) = (sources[edge], targets[edge]);
            double weight = weights.IsEmpty ? 1 : weights[edge];
            if (source != target && weight != 0)
            {
                (int there, int back) = (--_starts[source], --_starts[target]);
                (_neighbours[there], _weights[there]) = (target, weight);
                (_neighbours[back], _weights[back]) = (source, weight);
            }
        }
    }

    public int NodeCount => _starts.Length - 1;

    public int EdgeCount => _neighbours.Length / 2;

    public ReadOnlySpan<int> NeighboursOf(int node) => _neighbours.AsSpan(_starts[node].._starts[node + 1]);

    public ReadOnlySpan<double> WeightsOf(int node) => _weights.AsSpan(_starts[node].._starts[node + 1]);

    /// <summary>The weight of a cut whose sides are +1 and −1.</summary>
    public double WeightOfCut(ReadOnlySpan<sbyte> signs)
    {
        double sum = 0;
        for (int node = 0; node < NodeCount; node++)
        {
            ReadOnlySpan<int> neighbours = NeighboursOf(node);
            ReadOnlySpan<double> weights = WeightsOf(node);
            for (int k = 0; k < neighbours.Length; k++)
            {
                sum += weights[k] * (1 - (signs[node] * signs[neighbours[k]]));
            }
        }

        // A cut edge has added its weight twice from each end.
        return sum / 4;
    }
}
