using MegCore.Memory;

namespace MegCore.Kernels;

internal sealed partial class SparsePattern
{
    /// <summary>Positions in the caller's order, with their rows as keys.</summary>
    private readonly ref struct Coordinates(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns) : IKeyedItems
    {
        private readonly ReadOnlySpan<int> _rows = rows, _columns = columns;

        public void Count(int slice, int slices, Span<int> counts)
        {
            (int first, int count) = Workers.Share(_rows.Length, slice, slices);
            foreach (int row in _rows.Slice(first, count))
            {
                counts[row]++;
            }
        }

        public void Place(int slice, int slices, Span<int> cursors, Span<int> columns, Span<int> sources)
        {
            (int first, int count) = Workers.Share(_rows.Length, slice, slices);
            for (int source = first; source < first + count; source++)
            {
                int entry = cursors[_rows[source]]++;
                (columns[entry], sources[entry]) = (_columns[source], source);
            }
        }
    }

    /// <summary>Sorts each row by column and then by source.</summary>
    private readonly struct RowSortingJob(SparsePattern pattern, int[] sources) : IJob
    {
        public void Run(int part, int parts)
        {
            (int first, int count) = pattern.RowShare(part, parts);
            long[] keys = [];
            for (int row = first; row < first + count; row++)
            {
                Range entries = pattern._rowStarts[row]..pattern._rowStarts[row + 1];
                Sort(pattern._columns.AsSpan(entries), sources.AsSpan(entries), ref keys);
            }
        }

        private static void Sort(Span<int> columns, Span<int> sources, ref long[] keys)
        {
            int sorted = 1;
            while (sorted < columns.Length && columns[sorted - 1] <= columns[sorted])
            {
                sorted++;
            }

            if (sorted >= columns.Length)
            {
                return;
            }

            if (keys.Length < columns.Length)
            {
                keys = new long[Math.Max(columns.Length, Math.Min(2L * keys.Length, Array.MaxLength))];
            }

            for (int k = 0; k < columns.Length; k++)
            {
                keys[k] = ((long)columns[k] << 32) | (uint)sources[k];
            }

            keys.AsSpan(0, columns.Length).Sort();
            for (int k = 0; k < columns.Length; k++)
            {
                (columns[k], sources[k]) = ((int)(keys[k] >> 32), (int)keys[k]);
            }
        }
    }
}
