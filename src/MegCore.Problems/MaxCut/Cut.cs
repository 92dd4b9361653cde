namespace MegCore.Problems;

/// <summary>A split of a graph's nodes in two.</summary>
/// <param name="Side">The side of each node. Node 0 is on the side <see langword="false"/>.</param>
/// <param name="Weight">The sum of the weights of the edges that join the two sides.</param>
public sealed record Cut(bool[] Side, double Weight);
