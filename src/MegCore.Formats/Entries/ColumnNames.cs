namespace MegCore.Formats;

/// <summary>The user's choice of columns, each a name in the header or a position from 1, or null for none.</summary>
/// <param name="Row">The value of --row-column.</param>
/// <param name="Column">The value of --column-column.</param>
/// <param name="Value">The value of --value-column.</param>
public sealed record ColumnNames(string? Row, string? Column, string? Value);
