using System.Runtime.InteropServices;
using MegCore.Algebra;
using MegCore.Kernels;

namespace MegCore.Programs;

internal sealed partial class MatrixFamily
{
    /// <summary>Gives each distinct position one number, whichever matrices use it.</summary>
    private MatrixFamily(Builder parts)
    {
        Span<int> rows = CollectionsMarshal.AsSpan(parts.Rows), columns = CollectionsMarshal.AsSpan(parts.Columns);
        var sorted = SparsePattern.FromCoordinates(parts.Order, parts.Order, rows, columns, out int[] sources);
        int[] positions = new int[sources.Length];
        int count = 0;

        // The coordinates are in the pattern now, so their lists can take the distinct ones.
        for (int row = 0; row < parts.Order; row++)
        {
            for (int e = sorted.RowStarts[row], previous = -1; e < sorted.RowStarts[row + 1]; e++)
            {
                if (sorted.Columns[e] != previous)
                {
                    rows[count] = row;
                    columns[count++] = previous = sorted.Columns[e];
                }

                positions[sources[e]] = count - 1;
            }
        }

        (_rows, _columns) = (rows[..count].ToArray(), columns[..count].ToArray());
        (_termStarts, _scales) = ([.. parts.TermStarts], [.. parts.Scales]);
        Entries = new(new(count, [.. parts.EntryStarts], positions), [.. parts.Values]);
        Factors = parts.Factors.Build(parts.Order);
    }

    private MatrixFamily Rebuild(IReadOnlyDictionary<int, MatrixEntry[]> replacements, double[] diagonal)
    {
        double ScaleAt(int row) => diagonal.Length == 0 ? 1 : diagonal[row];

        var builder = new Builder(Order, Count, Entries.EntryCount);
        List<MatrixEntry> entries = [];
        for (int k = 0; k < Count; k++)
        {
            if (replacements.TryGetValue(k, out MatrixEntry[]? replacement))
            {
                builder.EndMatrix(replacement);
                continue;
            }

            for ((int term, int end) = TermsOf(k); term < end; term++)
            {
                int[] support = [.. Factors.Columns(term)];
                double[] factor = [.. Factors.Values(term).ToArray().Zip(support, (u, row) => u * ScaleAt(row))];
                builder.AddTerm(_scales[term], support, factor);
            }

            ListSparsePart(k, entries);
            foreach (ref MatrixEntry entry in CollectionsMarshal.AsSpan(entries))
            {
                entry = entry with { Value = entry.Value * ScaleAt(entry.Row) * ScaleAt(entry.Column) };
            }

            builder.EndMatrix(CollectionsMarshal.AsSpan(entries));
        }

        return new(builder);
    }

    /// <summary>Collects the matrices in order.</summary>
    private sealed class Builder(int order, int matrixCount, int entryCount)
    {
        private RankOneFinder? _finder;

        public int Order => order;

        public List<int> EntryStarts { get; } = new(matrixCount + 1) { 0 };

        public List<int> TermStarts { get; } = new(matrixCount + 1) { 0 };

        public List<int> Rows { get; } = new(entryCount);

        public List<int> Columns { get; } = new(entryCount);

        public List<double> Values { get; } = new(entryCount);

        public List<double> Scales { get; } = [];

        public SparseRows.Builder Factors { get; } = new();

        public void AddTerms(ReadOnlyBlock<double> factor, ReadOnlySpan<double> scales)
        {
            for (int term = 0; term < scales.Length; term++)
            {
                AddTerm(scales[term], [.. Enumerable.Range(0, order)], factor.SliceColumns(term, 1).ToArray());
            }
        }

        /// <summary>Adds the sparse part, which it reorders.</summary>
        public void EndMatrix(Span<MatrixEntry> entries)
        {
            _finder ??= new(AddTerm);
            foreach (MatrixEntry entry in _finder.Extract(MatrixEntry.Merge(entries)))
            {
                Rows.Add(entry.Row);
                Columns.Add(entry.Column);
                Values.Add(entry.Value);
            }

            EntryStarts.Add(Values.Count);
            TermStarts.Add(Scales.Count);
        }

        public void AddTerm(double scale, ReadOnlySpan<int> support, ReadOnlySpan<double> factor)
        {
            double largest = Scalar.LargestPart(factor), unit = Scalar.UnitOf(largest);
            scale = scale * unit * unit;
            if (!double.IsFinite(scale))
            {
                throw new ArgumentException($"The low-rank part of matrix {TermStarts.Count - 1} overflows.");
            }

            if (largest == 0 || scale == 0)
            {
                return;
            }

            for (int i = 0; i < support.Length; i++)
            {
                if (factor[i] != 0)
                {
                    Factors.Add(support[i], factor[i] / unit);
                }
            }

            Factors.EndRow();
            Scales.Add(scale);
        }
    }
}
