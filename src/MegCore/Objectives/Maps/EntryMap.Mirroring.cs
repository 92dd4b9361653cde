using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

internal sealed partial class EntryMap
{
    /// <summary>The entries and their mirror images, with the measurement of each and those on the diagonal.</summary>
    private SparsePattern Mirror(Workers workers, out int[] measurements, out int[] diagonal)
    {
        var items = new MirroredEntries(_entries, _panels);
        int[] starts = CountingSort.Sort(
            items, 2 * Count, _entries.RowCount, workers, out int[] columns, out measurements);
        diagonal = new int[(2 * Count) - columns.Length];
        for (int stacked = 0, entry = 0, found = 0; found < diagonal.Length; stacked++)
        {
            for (int row = stacked % Order; entry < starts[stacked + 1]; entry++)
            {
                if (columns[entry] == row)
                {
                    diagonal[found++] = entry;
                }
            }
        }

        return new(Order, starts, columns);
    }

    /// <summary>Each entry and, off the diagonal, its image, with their stacked rows as keys.</summary>
    private readonly struct MirroredEntries(SparsePattern entries, Panels panels) : IKeyedItems
    {
        public void Count(int slice, int slices, Span<int> counts)
        {
            ReadOnlySpan<int> starts = entries.RowStarts;
            (int first, int count) = entries.RowShare(slice, slices);
            for (int stacked = first; stacked < first + count; stacked++)
            {
                int row = stacked % entries.ColumnCount, imagePanel = panels.StackedRow(0, row);
                counts[stacked] += starts[stacked + 1] - starts[stacked];
                foreach (int column in entries.Columns[starts[stacked]..starts[stacked + 1]])
                {
                    counts[imagePanel + column] += column == row ? 0 : 1;
                }
            }
        }

        public void Place(int slice, int slices, Span<int> cursors, Span<int> columns, Span<int> sources)
        {
            ReadOnlySpan<int> starts = entries.RowStarts, given = entries.Columns;
            (int first, int count) = entries.RowShare(slice, slices);
            for (int stacked = first; stacked < first + count; stacked++)
            {
                int row = stacked % entries.ColumnCount, imagePanel = panels.StackedRow(0, row);
                for (int i = starts[stacked]; i < starts[stacked + 1]; i++)
                {
                    int entry = cursors[stacked]++, image = given[i] == row ? entry : cursors[imagePanel + given[i]]++;
                    (columns[entry], columns[image], sources[entry], sources[image]) = (given[i], row, i, i);
                }
            }
        }
    }
}
