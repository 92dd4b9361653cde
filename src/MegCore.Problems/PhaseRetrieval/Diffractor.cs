using System.Numerics;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>
/// One thread's means to send an image through a mask M and the unscaled 2-D DFT F. Images go row by row, and the
/// real numbers of a pattern go column by column.
/// </summary>
internal sealed class Diffractor(int height, int width)
{
    // Columns are transformed a few at a time, so that each cache line of the plane is fetched once.
    private const int PanelWidth = 8;

    private readonly Fourier _alongRows = new(width), _alongColumns = new(height);
    private readonly Buffer<Complex> _plane = new((long)height * Spaced(width));
    private readonly Buffer<Complex> _panel = new((long)Math.Min(width, PanelWidth) * Spaced(height));

    private Block<Complex> Plane => new(_plane.Span, height, width, Spaced(width));

    /// <summary>pattern ← pattern + weight·|F·M·x|².</summary>
    public void AddPattern(ReadOnlySpan<Complex> mask, ReadOnlySpan<Complex> x, double weight, Span<double> pattern)
    {
        TransformRows(mask, x);
        if (height == 1)
        {
            ComplexVectors.AddSquares(Plane.Row(0), weight, pattern);
            return;
        }

        for (int first = 0; first < width; first += PanelWidth)
        {
            Block<Complex> panel = TransformColumns(first);
            for (int j = 0; j < panel.Rows; j++)
            {
                ComplexVectors.AddSquares(panel.Row(j), weight, pattern.Slice((first + j) * height, height));
            }
        }
    }

    /// <summary>sum ← sum + conj(M*·F*·diag(d)·F·M·x), which is M·F·diag(d)·conj(F·M·x) as F is symmetric.</summary>
    public void AddConjugateProduct(
        ReadOnlySpan<Complex> mask, ReadOnlySpan<Complex> x, ReadOnlySpan<double> d, Span<Complex> sum)
    {
        Block<Complex> plane = Plane;
        TransformRows(mask, x);
        if (height == 1)
        {
            ComplexVectors.ConjugateAndScale(plane.Row(0), d);
        }
        else
        {
            FilterColumns(d);
        }

        for (int i = 0; i < height; i++)
        {
            _alongRows.Transform(plane.Row(i));
            ComplexVectors.AddProducts(mask.Slice(i * width, width), plane.Row(i), sum.Slice(i * width, width));
        }
    }

    // Lines a power of two apart would compete for one set of the cache.
    private static int Spaced(int length) => length % 64 == 0 ? length + 4 : length;

    private void TransformRows(ReadOnlySpan<Complex> mask, ReadOnlySpan<Complex> x)
    {
        Block<Complex> plane = Plane;
        for (int i = 0; i < height; i++)
        {
            ComplexVectors.Multiply(mask.Slice(i * width, width), x.Slice(i * width, width), plane.Row(i));
            _alongRows.Transform(plane.Row(i));
        }
    }

    /// <summary>Each column c of the plane ← F·(d∘conj(F·c)).</summary>
    private void FilterColumns(ReadOnlySpan<double> d)
    {
        Block<Complex> plane = Plane;
        for (int first = 0; first < width; first += PanelWidth)
        {
            Block<Complex> panel = TransformColumns(first);
            for (int j = 0; j < panel.Rows; j++)
            {
                ComplexVectors.ConjugateAndScale(panel.Row(j), d.Slice((first + j) * height, height));
                _alongColumns.Transform(panel.Row(j));
            }

            for (int i = 0; i < height; i++)
            {
                Span<Complex> row = plane.Elements.Slice((i * plane.Stride) + first, panel.Rows);
                for (int j = 0; j < row.Length; j++)
                {
                    row[j] = panel.Elements[(j * panel.Stride) + i];
                }
            }
        }
    }

    /// <summary>The transforms of a panel of the plane's columns, one in each row.</summary>
    private Block<Complex> TransformColumns(int first)
    {
        Block<Complex> plane = Plane;
        var panel = new Block<Complex>(_panel.Span, Math.Min(PanelWidth, width - first), height, Spaced(height));
        for (int i = 0; i < height; i++)
        {
            ReadOnlySpan<Complex> row = plane.Elements.Slice((i * plane.Stride) + first, panel.Rows);
            for (int j = 0; j < row.Length; j++)
            {
                panel.Elements[(j * panel.Stride) + i] = row[j];
            }
        }

        for (int j = 0; j < panel.Rows; j++)
        {
            _alongColumns.Transform(panel.Row(j));
        }

        return panel;
    }
}
