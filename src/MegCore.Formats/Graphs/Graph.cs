using MegCore.Formats.Tables;

namespace MegCore.Formats;

/// <summary>An undirected graph. Edge k joins Sources[k] and Targets[k], and no other edge joins those two.</summary>
/// <param name="NodeCount">The number of nodes, isolated ones included; at least one.</param>
/// <param name="Sources">The lower node of each edge, from 0.</param>
/// <param name="Targets">The higher node of each edge.</param>
/// <param name="Weights">Finite numbers of either sign.</param>
/// <param name="Notes">One-line remarks for the user on what was skipped, merged or assumed.</param>
public sealed record Graph(int NodeCount, int[] Sources, int[] Targets, double[] Weights, IReadOnlyList<string> Notes)
{
    /// <summary>The name of each node in the file. Numbers become text only when this is first read.</summary>
    public string[] NodeLabels
    {
        get => field ??= Labels.Counting(FirstNumber, NodeCount);
        internal init;
    }

    internal int FirstNumber { get; init; } = 1;
}
