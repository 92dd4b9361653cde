namespace MegCore.Problems;

/// <summary>A split of a graph's nodes in two.</summary>
public sealed class Cut
{
    internal Cut(bool[] side, double weight) => (Side, Weight) = (side, weight);

    /// <summary>The side of each node. Node 0 is on the side <see langword="false"/>.</summary>
    public bool[] Side { get; }

    /// <summary>The sum of the weights of the edges that join the two sides.</summary>
    public double Weight { get; }
}
