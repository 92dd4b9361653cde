using System.Runtime.InteropServices;

namespace MegCore;

/// <summary>A <see cref="Block{T}"/> that cannot be written.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="System.Numerics.Complex"/>.</typeparam>
public readonly ref struct ReadOnlyBlock<T>
    where T : unmanaged
{
    private readonly Block<T> _block;

    /// <inheritdoc cref="Block{T}(Span{T}, int, int)"/>
    public ReadOnlyBlock(ReadOnlySpan<T> elements, int rows, int columns)
        : this(elements, rows, columns, columns)
    {
    }

    /// <inheritdoc cref="Block{T}(Span{T}, int, int, int)"/>
    public ReadOnlyBlock(ReadOnlySpan<T> elements, int rows, int columns, int stride) =>
        _block = new(
            MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(elements), elements.Length), rows, columns, stride);

    /// <inheritdoc cref="Block{T}.Rows"/>
    public int Rows => _block.Rows;

    /// <inheritdoc cref="Block{T}.Columns"/>
    public int Columns => _block.Columns;

    /// <inheritdoc cref="Block{T}.Stride"/>
    public int Stride => _block.Stride;

    /// <inheritdoc cref="Block{T}.Elements"/>
    public ReadOnlySpan<T> Elements => _block.Elements;

    /// <inheritdoc cref="Block{T}.this"/>
    public T this[int row, int column] => _block[row, column];

    /// <inheritdoc cref="Block{T}.Row"/>
    public ReadOnlySpan<T> Row(int row) => _block.Row(row);

    /// <summary>Copies every element to a block of the same shape.</summary>
    public void CopyTo(Block<T> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Rows, Rows);
        ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Columns, Columns);
        if (Stride == Columns && destination.Stride == Columns)
        {
            Elements.CopyTo(destination.Elements);
            return;
        }

        for (int row = 0; row < Rows; row++)
        {
            Row(row).CopyTo(destination.Row(row));
        }
    }

    /// <summary>The elements, row after row, in a new array.</summary>
    public T[] ToArray()
    {
        var elements = new T[Rows * Columns];
        CopyTo(new Block<T>(elements, Rows, Columns));
        return elements;
    }

    internal ReadOnlyBlock<T> SliceRows(int first, int count) => _block.SliceRows(first, count);

    internal ReadOnlyBlock<T> SliceColumns(int first, int count) => _block.SliceColumns(first, count);
}
