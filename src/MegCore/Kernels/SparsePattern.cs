using MegCore.Memory;

namespace MegCore.Kernels;

/// <summary>
/// Where the entries of a sparse matrix lie, row by row. A position may occur more than once. The indices are checked
/// here, once, and the kernels trust them.
/// </summary>
internal sealed partial class SparsePattern
{
    private readonly int[] _rowStarts;
    private readonly int[] _columns;
    private readonly int _firstRow;

    /// <summary>Takes ownership of both arrays, which must not change afterwards.</summary>
    public SparsePattern(int columnCount, int[] rowStarts, int[] columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(columnCount);
        if (rowStarts is not [0, ..] || rowStarts[^1] != columns.Length)
        {
            throw new ArgumentException(
                $"The row starts must run from 0 to the number of entries, {columns.Length}.", nameof(rowStarts));
        }

        int changesOfLength = 0;
        for (int row = 0, previous = 0; row < rowStarts.Length - 1; row++)
        {
            if (rowStarts[row + 1] < rowStarts[row])
            {
                throw new ArgumentException($"Row {row} ends before it starts.", nameof(rowStarts));
            }

            int length = rowStarts[row + 1] - rowStarts[row];
            changesOfLength += length == previous ? 0 : 1;
            previous = length;
        }

        Require.Indices(columns, columnCount);
        (RowCount, ColumnCount) = (rowStarts.Length - 1, columnCount);
        _rowStarts = rowStarts;
        _columns = columns;
        IsRagged = changesOfLength > RowCount / 2;
    }

    private SparsePattern(SparsePattern whole, int firstRow, int rowCount)
    {
        (_rowStarts, _columns, _firstRow) = (whole._rowStarts, whole._columns, whole._firstRow + firstRow);
        (RowCount, ColumnCount, IsRagged) = (rowCount, whole.ColumnCount, whole.IsRagged);
    }

    public int RowCount { get; }

    public int ColumnCount { get; }

    public int EntryCount => _columns.Length;

    /// <summary>Whether most rows differ in length from the one before.</summary>
    public bool IsRagged { get; }

    /// <summary>Row i holds the entries from RowStarts[i] up to RowStarts[i + 1].</summary>
    public ReadOnlySpan<int> RowStarts => _rowStarts.AsSpan(_firstRow, RowCount + 1);

    /// <summary>The column of each entry.</summary>
    public ReadOnlySpan<int> Columns => _columns;

    /// <summary>
    /// Sorts positions by row and then by column, keeping repeated ones in their order. Stored entry e is position
    /// <c>sources[e]</c> of the input.
    /// </summary>
    public static SparsePattern FromCoordinates(
        int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, out int[] sources,
        Workers? workers = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rowCount);
        ArgumentOutOfRangeException.ThrowIfNegative(columnCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns.Length, rows.Length);
        Require.Indices(rows, rowCount);
        Require.Indices(columns, columnCount);

        // A row fits in the cache, so sorting each is cheaper than a second counting sort of them all.
        workers ??= Workers.CallingThread;
        int[] starts = CountingSort.Sort(
            new Coordinates(rows, columns), rows.Length, rowCount, workers, out int[] placed, out sources);
        var pattern = new SparsePattern(columnCount, starts, placed);
        workers.Run(new RowSortingJob(pattern, sources), CountingSort.CostPerItem * rows.Length);
        return pattern;
    }

    /// <summary>Views of equally many rows each. They keep the whole pattern's numbering of the entries.</summary>
    public SparsePattern[] Unstack(int parts)
    {
        int height = RowCount / parts;
        return [.. Enumerable.Range(0, parts).Select(part => new SparsePattern(this, part * height, height))];
    }

    /// <summary>One of several consecutive ranges that cover the rows with about equal work. It may be empty.</summary>
    public (int First, int Count) RowShare(int part, int parts)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(part);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(part, parts);
        long work = WorkBefore(RowCount);
        int first = FirstRowAfter(work * part / parts);
        return (first, FirstRowAfter(work * (part + 1) / parts) - first);
    }

    /// <summary>The <paramref name="rowCount"/> + 1 row starts that bound a range of rows, which is checked.</summary>
    public ReadOnlySpan<int> RowBounds(int firstRow, int rowCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        ArgumentOutOfRangeException.ThrowIfNegative(rowCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rowCount, RowCount - firstRow);
        return RowStarts.Slice(firstRow, rowCount + 1);
    }

    /// <summary>The row of each entry.</summary>
    public int[] ListRows()
    {
        int[] rows = new int[EntryCount];
        for (int row = 0; row < RowCount; row++)
        {
            rows.AsSpan(RowStarts[row]..RowStarts[row + 1]).Fill(row);
        }

        return rows;
    }

    /// <summary>Element k counts the keys up to and including k, so the spare last one is their total.</summary>
    public static int[] BucketEnds(ReadOnlySpan<int> keys, int keyCount)
    {
        int[] ends = new int[keyCount + 1];
        foreach (int key in keys)
        {
            ends[key]++;
        }

        for (int key = 1; key <= keyCount; key++)
        {
            ends[key] += ends[key - 1];
        }

        return ends;
    }

    private long WorkBefore(int row) => (long)RowStarts[row] - RowStarts[0] + row;

    private int FirstRowAfter(long work)
    {
        int low = 0;
        int high = RowCount;
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = WorkBefore(middle) < work ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
