using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MegCore.Algebra;
using MegCore.Kernels;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Programs;

/// <summary>A sparse matrix, stored row by row.</summary>
internal sealed class SparseRows(SparsePattern pattern, double[] values)
{
    public int RowCount => pattern.RowCount;

    public int ColumnCount => pattern.ColumnCount;

    public int EntryCount => values.Length;

    /// <summary>With <see cref="AllValues"/>, for a loop over rows too short to repay a call each.</summary>
    public SparsePattern Pattern => pattern;

    public ReadOnlySpan<double> AllValues => values;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Columns(int row) => pattern.Columns[RangeOf(row)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Values(int row) => values.AsSpan(RangeOf(row));

    public SparseRows Transpose()
    {
        var transposed = SparsePattern.FromCoordinates(
            ColumnCount, RowCount, pattern.Columns, pattern.ListRows(), out int[] sources);
        return new(transposed, Array.ConvertAll(sources, source => values[source]));
    }

    public double[] ToDense(int row)
    {
        double[] dense = new double[ColumnCount];
        for (int e = pattern.RowStarts[row]; e < pattern.RowStarts[row + 1]; e++)
        {
            dense[pattern.Columns[e]] = values[e];
        }

        return dense;
    }

    /// <summary>Each row divided by its norm. An empty one counts as 1.</summary>
    public SparseRows NormalizeRows(out double[] norms)
    {
        double[] normalized = new double[EntryCount];
        norms = new double[RowCount];
        for (int row = 0; row < RowCount; row++)
        {
            norms[row] = Scalar.Norm(Values(row)) is > 0 and double norm ? norm : 1;
            TensorPrimitives.Divide(Values(row), norms[row], normalized.AsSpan(RangeOf(row)));
        }

        return new(pattern, normalized);
    }

    /// <summary>The given rows alone, in the given order.</summary>
    public SparseRows Select(IEnumerable<int> rows)
    {
        var selection = new Builder();
        foreach (int row in rows)
        {
            selection.AddRow(Columns(row), Values(row));
        }

        return selection.Build(ColumnCount);
    }

    /// <summary>y ← A·x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y, Workers workers) =>
        Multiply(new ReadOnlyBlock<double>(x, x.Length, 1), new Block<double>(y, y.Length, 1), workers);

    /// <summary>product ← A·block, or that is added to it.</summary>
    public void Multiply(
        ReadOnlyBlock<double> block, Block<double> product, Workers workers, bool accumulate = false) =>
        new SparseProduct
        {
            Pattern = pattern,
            Values = values,
            Block = block,
            Product = product,
            Accumulate = accumulate,
        }.RunOn(workers);

    /// <summary>The inner product of one row with x.</summary>
    public double Dot(int row, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<int> columns = Columns(row);
        ReadOnlySpan<double> entries = Values(row);
        double sum = 0;
        for (int e = 0; e < entries.Length; e++)
        {
            sum += entries[e] * x[columns[e]];
        }

        return sum;
    }

    /// <summary>Adds a multiple of one row to x.</summary>
    public void AddTo(int row, double multiple, Span<double> x)
    {
        ReadOnlySpan<int> columns = Columns(row);
        ReadOnlySpan<double> entries = Values(row);
        for (int e = 0; e < entries.Length; e++)
        {
            x[columns[e]] += multiple * entries[e];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Range RangeOf(int row) => pattern.RowStarts[row]..pattern.RowStarts[row + 1];

    /// <summary>Collects the rows in order.</summary>
    public sealed class Builder
    {
        private readonly List<int> _starts = [0], _columns = [];
        private readonly List<double> _values = [];

        public int RowCount => _starts.Count - 1;

        public void Add(int column, double value)
        {
            _columns.Add(column);
            _values.Add(value);
        }

        public void EndRow() => _starts.Add(_columns.Count);

        public void AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
        {
            _columns.AddRange(columns);
            _values.AddRange(values);
            EndRow();
        }

        public SparseRows Build(int columnCount) => new(new(columnCount, [.. _starts], [.. _columns]), [.. _values]);
    }
}
