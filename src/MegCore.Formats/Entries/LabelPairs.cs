namespace MegCore.Formats;

/// <summary>Places in a matrix, in the order of the file. Place k is at Rows[k] and Columns[k].</summary>
/// <param name="RowLabels">The name of each row.</param>
/// <param name="ColumnLabels">The name of each column.</param>
/// <param name="Rows">Indices into <paramref name="RowLabels"/>, from 0.</param>
/// <param name="Columns">Indices into <paramref name="ColumnLabels"/>, from 0.</param>
/// <param name="Notes">One-line remarks for the user on what was skipped or assumed.</param>
internal sealed record LabelPairs(
    string[] RowLabels, string[] ColumnLabels, int[] Rows, int[] Columns, IReadOnlyList<string> Notes);
