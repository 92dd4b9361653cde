using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MegCore.Algebra;
using MegCore.Blas;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// A positive semidefinite matrix within an <see cref="Envelope"/>, and then its Cholesky factor. A row whose pivot all
/// but vanishes is skipped, so that its unknown is 0 (Wright, 1999).
/// </summary>
internal sealed class EnvelopeCholesky
{
    private const double SkippedPivot = 1e150;

    private readonly Envelope _shape;
    private readonly Buffer<double> _values;

    // Row i of the reordered matrix has its column j at _origins[i] + j.
    private readonly int[] _origins;
    private readonly double[] _diagonal;

    public EnvelopeCholesky(Envelope shape)
    {
        (_shape, _values) = (shape, new(shape.Length));
        (_origins, _diagonal) = (new int[shape.Order], new double[shape.StripHeight]);
        for (int strip = 0, offset = 0; strip < shape.StripCount; strip++)
        {
            (int firstRow, int height, int firstColumn, int width) = shape.Strip(strip);
            for (int row = firstRow; row < firstRow + height; row++, offset += width)
            {
                _origins[row] = offset - firstColumn;
            }
        }
    }

    /// <summary>Where each row stands in the order that <see cref="Add(int, int, double)"/> uses.</summary>
    public ReadOnlySpan<int> Places => _shape.Places;

    public void Clear() => _values.Span.Clear();

    /// <summary>Adds to the entry at two places, which stands for its mirror image too.</summary>
    public void Add(int one, int other, double value) =>
        _values.Span[_origins[Math.Max(one, other)] + Math.Min(one, other)] += value;

    /// <summary>The same for the entries that several places share with one other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<int> places, int other, ReadOnlySpan<double> amounts)
    {
        Span<double> values = _values.Span;
        int[] origins = _origins;
        for (int i = 0, origin = origins[other]; i < places.Length; i++)
        {
            values[places[i] >= other ? origins[places[i]] + other : origin + places[i]] += amounts[i];
        }
    }

    /// <summary>Adds weight·a·aᵀ for a sparse a.</summary>
    public void AddOuterProduct(ReadOnlySpan<int> rows, ReadOnlySpan<double> values, double weight)
    {
        ReadOnlySpan<int> places = Places;
        for (int i = 0; i < rows.Length; i++)
        {
            (int place, double multiple) = (places[rows[i]], weight * values[i]);
            for (int j = 0; j <= i; j++)
            {
                Add(place, places[rows[j]], multiple * values[j]);
            }
        }
    }

    /// <summary>Factors, unless the deadline comes first.</summary>
    /// <param name="smallestPivot">The share of its diagonal entry at or below which a pivot is skipped.</param>
    /// <param name="ridge">The share by which each diagonal entry is raised.</param>
    /// <param name="deadline">It is looked at before each strip.</param>
    public bool TryFactor(double smallestPivot, double ridge = 0, in Deadline deadline = default)
    {
        int strip = 0;
        for (; strip < _shape.StripCount && !deadline.HasPassed; strip++)
        {
            FactorStrip(strip, smallestPivot, ridge);
        }

        return strip == _shape.StripCount;
    }

    /// <summary>Factors until a pivot is not positive, or the deadline comes.</summary>
    public bool IsPositiveDefinite(in Deadline deadline)
    {
        int strip = 0;
        while (strip < _shape.StripCount && !deadline.HasPassed && FactorStrip(strip, smallestPivot: 0, ridge: 0))
        {
            strip++;
        }

        return strip == _shape.StripCount;
    }

    public bool IsSkipped(int row) => _values.Span[_origins[Places[row]] + Places[row]] == SkippedPivot;

    /// <summary>result ← L⁻¹·x, in the new order.</summary>
    public void SolveLower(ReadOnlySpan<double> x, Span<double> result)
    {
        for (int row = 0; row < x.Length; row++)
        {
            result[Places[row]] = x[row];
        }

        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = RowAt(i, out int first);
            result[i] = (result[i] - Scalar.Dot(row[..^1], result[first..i])) / row[^1];
        }
    }

    /// <summary>x ← A⁻¹·x.</summary>
    public void Solve(Span<double> x, Span<double> scratch)
    {
        SolveLower(x, scratch);
        for (int i = x.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = RowAt(i, out int first);
            scratch[i] = row[^1] == SkippedPivot ? 0 : scratch[i] / row[^1];
            TensorPrimitives.MultiplyAdd(row[..^1], -scratch[i], scratch[first..i], scratch[first..i]);
        }

        for (int row = 0; row < x.Length; row++)
        {
            x[row] = scratch[Places[row]];
        }
    }

    /// <summary>Returns whether no pivot was skipped.</summary>
    private bool FactorStrip(int strip, double smallestPivot, double ridge)
    {
        (int firstRow, int height, int firstColumn, _) = _shape.Strip(strip);
        Block<double> corner = Part(strip, firstRow, height), left = Part(strip, firstColumn, firstRow - firstColumn);
        for (int i = 0; i < height; i++)
        {
            _diagonal[i] = corner[i, i] *= 1 + ridge;
        }

        for (int earlier = firstColumn / _shape.StripHeight; earlier < strip; earlier++)
        {
            Eliminate(strip, earlier);
        }

        Cblas.SubtractGram(height, left.Columns, left.Elements, left.Stride, corner.Elements, corner.Stride);
        bool isWhole = true;
        for (int i = 0; i < height; i++)
        {
            Span<double> row = corner.Row(i);
            Cholesky.SolveLower(corner, row[..i]);
            double pivot = row[i] - Scalar.Dot<double>(row[..i], row[..i]);
            row[i] = pivot > smallestPivot * _diagonal[i] && pivot < double.PositiveInfinity
                ? Math.Sqrt(pivot)
                : SkippedPivot;
            isWhole &= row[i] != SkippedPivot;
        }

        return isWhole;
    }

    // Lᵢⱼ = (Aᵢⱼ − Σₖ Lᵢₖ·Lⱼₖᵀ)·Lⱼⱼ⁻ᵀ
    private void Eliminate(int strip, int earlier)
    {
        (int column, int width, int first, _) = _shape.Strip(earlier);
        first = Math.Max(first, _shape.Strip(strip).FirstColumn);
        Block<double> target = Part(strip, column, width), corner = Part(earlier, column, width);
        Block<double> own = Part(strip, first, column - first), other = Part(earlier, first, column - first);
        Cblas.Gemm<double>(
            Operation.Adjoint, Operation.None, width, target.Rows, own.Columns,
            -1, other.Elements, other.Stride, own.Elements, own.Stride, 1, target.Elements, target.Stride);
        Cblas.SolveTransposedUpper(width, target.Rows, corner.Elements, corner.Stride, target.Elements, target.Stride);
    }

    private Block<double> Part(int strip, int firstColumn, int columns)
    {
        (int firstRow, int height, _, int width) = _shape.Strip(strip);
        return new(_values.Span[(_origins[firstRow] + firstColumn)..], height, columns, width);
    }

    private ReadOnlySpan<double> RowAt(int place, out int first)
    {
        first = _shape.Strip(place / _shape.StripHeight).FirstColumn;
        return _values.Span.Slice(_origins[place] + first, place + 1 - first);
    }
}
