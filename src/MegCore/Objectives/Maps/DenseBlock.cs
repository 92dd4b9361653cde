using System.Numerics.Tensors;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>
/// The observed cells of the block Z in X = [[P, Z], [Zᵀ, Q]], with NaN for the others and no indices. It never
/// changes, so objectives may share it.
/// </summary>
/// <remarks>
/// A wide matrix is held transposed, so that there are many rows to share among workers. The columns are cut into
/// strips, each stored row after row and padded with missing cells, so that a pass reads memory in order.
/// </remarks>
internal sealed class DenseBlock
{
    /// <summary>A strip's part of a few vectors then stays in the nearest cache.</summary>
    public const int WidestStrip = 256;

    private readonly Buffer<double> _cells;
    private readonly int _stripWidth;

    /// <summary>Copies a matrix that is given row after row.</summary>
    public DenseBlock(int rowCount, int columnCount, ReadOnlySpan<double> cells, int observedCount)
        : this(rowCount, columnCount, observedCount)
    {
        for (int index = 0; index < StripCount; index++)
        {
            Strip strip = StripAt(index);
            for (int row = 0; row < Pad(Height); row++)
            {
                Span<double> target = Row(strip, row);
                int count = row < Height ? strip.Width : 0;
                target[count..].Fill(double.NaN);
                if (IsTransposed)
                {
                    for (int j = 0; j < count; j++)
                    {
                        target[j] = cells[((strip.First + j) * Height) + row];
                    }
                }
                else if (count > 0)
                {
                    cells.Slice((row * Width) + strip.First, count).CopyTo(target);
                }
            }
        }
    }

    private DenseBlock(int rowCount, int columnCount, int observedCount)
    {
        (RowCount, ColumnCount, ObservedCount) = (rowCount, columnCount, observedCount);
        _stripWidth = Pad(Pieces(Width, Pieces(Width, WidestStrip)));
        _cells = new((long)Pad(Height) * Pad(Width));
    }

    public int RowCount { get; }

    public int ColumnCount { get; }

    public int ObservedCount { get; }

    /// <summary>The longer side.</summary>
    public int Height => Math.Max(RowCount, ColumnCount);

    /// <summary>The shorter side.</summary>
    public int Width => Math.Min(RowCount, ColumnCount);

    /// <summary>The row of X at which the longer side begins.</summary>
    public int HeightOffset => IsTransposed ? RowCount : 0;

    /// <summary>The row of X at which the shorter side begins.</summary>
    public int WidthOffset => IsTransposed ? 0 : RowCount;

    public int StripCount => Pieces(Width, _stripWidth);

    /// <summary>Strip after strip, with the padding.</summary>
    public ReadOnlySpan<double> Cells => _cells.Span;

    private bool IsTransposed => ColumnCount > RowCount;

    public static int Pad(int length) => Pieces(length, Huber.Padding) * Huber.Padding;

    public Strip StripAt(int index)
    {
        int first = index * _stripWidth;
        return new(first, Math.Min(_stripWidth, Width - first), first * Pad(Height));
    }

    /// <summary>A copy with no cell beyond ±limit.</summary>
    public DenseBlock Clamped(double limit)
    {
        var clamped = new DenseBlock(RowCount, ColumnCount, ObservedCount);
        TensorPrimitives.Min(Cells, limit, clamped._cells.Span);
        TensorPrimitives.Max(clamped.Cells, -limit, clamped._cells.Span);
        return clamped;
    }

    /// <summary>Replaces each z of a matrix, given row after row, by y − z. That is NaN in a missing cell.</summary>
    public void ReplaceByResiduals(Span<double> matrix)
    {
        for (int index = 0; index < StripCount; index++)
        {
            Strip strip = StripAt(index);
            for (int row = 0; row < Height; row++)
            {
                ReadOnlySpan<double> observed = Row(strip, row)[..strip.Width];
                if (IsTransposed)
                {
                    for (int j = 0; j < observed.Length; j++)
                    {
                        ref double cell = ref matrix[((strip.First + j) * Height) + row];
                        cell = observed[j] - cell;
                    }
                }
                else
                {
                    Span<double> target = matrix.Slice((row * Width) + strip.First, strip.Width);
                    TensorPrimitives.Subtract(observed, target, target);
                }
            }
        }
    }

    private static int Pieces(int length, int piece) => ((length - 1) / piece) + 1;

    private Span<double> Row(Strip strip, int row) =>
        _cells.Span.Slice(strip.Start + (row * strip.Stride), strip.Stride);

    /// <param name="First">Its first column.</param>
    /// <param name="Width">Its number of columns, without the padding.</param>
    /// <param name="Start">Where it begins in <see cref="Cells"/>.</param>
    public readonly record struct Strip(int First, int Width, int Start)
    {
        public int Stride => Pad(Width);
    }
}
