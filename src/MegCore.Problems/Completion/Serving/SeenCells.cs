namespace MegCore.Problems;

/// <summary>The cells that a fit was given, which a recommendation leaves out.</summary>
internal sealed class SeenCells(int rowCount, int[] rows, int[] columns)
{
    private int[][]? _columnsByRow;

    public int[] Rows => rows;

    public int[] Columns => columns;

    /// <summary>It is built at first use.</summary>
    public int[][] ColumnsByRow => _columnsByRow ??=
        Array.ConvertAll(Entries.Group(rows, rowCount), row => Array.ConvertAll(row, k => columns[k]));

    /// <summary>Under the implicit loss, a cell with a value of 0 was not seen.</summary>
    public static SeenCells Of(Entries entries, CompletionLoss loss)
    {
        Entries seen = loss == CompletionLoss.Implicit ? entries.Where(k => entries.Values[k] > 0) : entries;
        return new(seen.RowCount, seen.Rows, seen.Columns);
    }
}
