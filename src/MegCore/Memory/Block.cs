namespace MegCore;

/// <summary>A view of a matrix whose rows are contiguous. A block of k vectors of length n is n×k.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="System.Numerics.Complex"/>.</typeparam>
public readonly ref struct Block<T>
    where T : unmanaged
{
    /// <summary>Views <paramref name="elements"/> as rows that follow each other without a gap.</summary>
    public Block(Span<T> elements, int rows, int columns)
        : this(elements, rows, columns, columns)
    {
    }

    /// <summary>Views <paramref name="elements"/> as rows that start <paramref name="stride"/> apart.</summary>
    public Block(Span<T> elements, int rows, int columns, int stride)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, columns);
        long extent = rows == 0 || columns == 0 ? 0 : ((rows - 1L) * stride) + columns;
        ArgumentOutOfRangeException.ThrowIfLessThan(elements.Length, extent);

        Elements = elements[..(int)extent];
        Rows = rows;
        Columns = columns;
        Stride = columns == 0 ? 0 : stride;
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The distance between the starts of two rows, in elements.</summary>
    public int Stride { get; }

    /// <summary>Everything from the first element to the last, with any gaps between the rows.</summary>
    public Span<T> Elements { get; }

    /// <summary>One element.</summary>
    public ref T this[int row, int column] => ref Row(row)[column];

    /// <summary>Forbids writing.</summary>
    public static implicit operator ReadOnlyBlock<T>(Block<T> block) =>
        new(block.Elements, block.Rows, block.Columns, block.Stride);

    /// <summary>One row.</summary>
    public Span<T> Row(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        return Elements.Slice(row * Stride, Columns);
    }

    /// <inheritdoc cref="ReadOnlyBlock{T}.CopyTo"/>
    public void CopyTo(Block<T> destination) => ((ReadOnlyBlock<T>)this).CopyTo(destination);

    /// <summary>Sets every element to zero.</summary>
    public void Clear()
    {
        if (Stride == Columns)
        {
            Elements.Clear();
            return;
        }

        for (int row = 0; row < Rows; row++)
        {
            Row(row).Clear();
        }
    }

    internal Block<T> SliceRows(int first, int count) => Slice(first, count, 0, Columns);

    internal Block<T> SliceColumns(int first, int count) => Slice(0, Rows, first, count);

    internal Block<T> Slice(int firstRow, int rows, int firstColumn, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow | firstColumn, "first");
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, Rows - firstRow);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, Columns - firstColumn);
        int offset = rows == 0 || columns == 0 ? 0 : (firstRow * Stride) + firstColumn;
        return new(Elements[offset..], rows, columns, Stride);
    }
}
