namespace MegCore.Formats;

/// <summary>The observed entries of a matrix. Entry k is Values[k], at Rows[k] and Columns[k].</summary>
/// <param name="RowLabels">The name of each row.</param>
/// <param name="ColumnLabels">The name of each column.</param>
/// <param name="Rows">Indices into <paramref name="RowLabels"/>, from 0.</param>
/// <param name="Columns">Indices into <paramref name="ColumnLabels"/>, from 0.</param>
/// <param name="Values">Finite numbers; at least one.</param>
/// <param name="Notes">One-line remarks for the user on what was skipped, repeated or assumed.</param>
public sealed record ObservedEntries(
    string[] RowLabels,
    string[] ColumnLabels,
    int[] Rows,
    int[] Columns,
    double[] Values,
    IReadOnlyList<string> Notes);
