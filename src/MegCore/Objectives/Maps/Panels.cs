using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>
/// Splits the columns of a large sparse matrix into panels. A pass takes one panel at a time, so the rows of a block
/// that it reads at random stay in the last-level cache. The panels are stored one below the other.
/// </summary>
internal readonly struct Panels
{
    /// <summary>With 20 vectors in the block, a panel's rows take 4 MB.</summary>
    public const int UsualWidth = 25_000;

    // Each panel reads and writes the whole product, which a few entries a row would not repay.
    private const int FewestEntriesPerRow = 16;

    private readonly int _order, _width;

    /// <param name="order">The order of the matrix.</param>
    /// <param name="span">How many consecutive columns hold the entries of a row, at most.</param>
    /// <param name="entries">The number of entries.</param>
    /// <param name="width">The number of columns to aim for.</param>
    public Panels(int order, int span, int entries, int width)
    {
        Count = Math.Max(1, Math.Min(((span - 1) / width) + 1, entries / order / FewestEntriesPerRow));
        (_order, _width) = (order, ((span - 1) / Count) + 1);
    }

    public int Count { get; }

    public int StackedRowCount => Count * _order;

    public int StackedRow(int row, int column) => Count == 1 ? row : row + (column / _width % Count * _order);

    public ReadOnlySpan<int> StackedRows(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Workers workers)
    {
        if (Count == 1)
        {
            return rows;
        }

        int[] stacked = HugePages.NewArray<int>(rows.Length);
        workers.Run(new StackingJob(this, rows, columns, stacked), 8.0 * rows.Length);
        return stacked;
    }

    private readonly ref struct StackingJob(
        Panels panels, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, int[] stacked) : IJob
    {
        private readonly ReadOnlySpan<int> _rows = rows, _columns = columns;

        public void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(stacked.Length, part, parts);
            for (int i = first; i < first + count; i++)
            {
                stacked[i] = panels.StackedRow(_rows[i], _columns[i]);
            }
        }
    }
}
