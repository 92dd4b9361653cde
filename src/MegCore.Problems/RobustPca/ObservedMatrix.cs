using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>The matrix to split: whole if enough of it is observed, and otherwise as a list of entries.</summary>
internal sealed class ObservedMatrix
{
    // A listed entry costs a pass about as much as this many cells of a whole matrix.
    private const int CellsPerEntry = 10;

    // The median of so many values is right to 0.3%, which is far finer than the choice of δ needs.
    private const int LargestSample = 1 << 17;

    // A whole matrix has its copy, one with the outliers capped, the derivatives, and the sparse part. A list has the
    // entries and their indices, in the several orders that the objective and the stages keep.
    private const long BytesPerCell = 32, BytesPerEntry = 200;

    private readonly DenseBlock? _whole;
    private readonly Entries? _listed;
    private readonly double _largest;

    /// <summary>Copies the cells, which go row after row with NaN for a missing one.</summary>
    public ObservedMatrix(int rowCount, int columnCount, ReadOnlySpan<double> cells)
    {
        (RowCount, ColumnCount) = (rowCount, columnCount);
        (Count, _largest) = CountAndFindLargest(cells);
        if (Count == 0)
        {
            throw new ArgumentException("Every cell is missing.", nameof(cells));
        }

        if (double.IsInfinity(_largest))
        {
            int at = cells.IndexOfAny(double.PositiveInfinity, double.NegativeInfinity);
            throw new ArgumentException($"Element {at} is {cells[at]}, not a finite number.", nameof(cells));
        }

        SquaredLoss.RequireSquaresInRange([_largest]);
        long padded = (long)DenseBlock.Pad(rowCount) * DenseBlock.Pad(columnCount);
        bool isWhole = (long)CellsPerEntry * Count >= padded && padded <= Buffer<double>.MaxLength;
        MemoryBudget.Require(
            isWhole ? BytesPerCell * padded : (BytesPerEntry * Count) + (sizeof(double) * (long)cells.Length),
            $"The {Count} cells");
        MemoryBudget.RequireOrder((long)rowCount + columnCount, "rows and columns");
        _whole = isWhole ? new(rowCount, columnCount, cells, Count) : null;
        _listed = isWhole ? null : Draw(cells, Count, Count);
        Sample = Draw(cells, Count, LargestSample);
        Density = Count == cells.Length ? 1 : DensityOf(cells);

        // Zeros may be most values, so the others get a sample of their own.
        int zeros = cells.Count(0.0);
        double[] values = (zeros == 0 ? Sample : Draw(cells, Count - zeros, LargestSample, skipsZeros: true)).Values;

        // The median overstates values of nearly one size by half, and a narrow matrix would then pass for noise.
        double rootMeanSquare = Scalar.Norm<double>(values) / Math.Sqrt(values.Length);
        Unit = Math.Min(Robust.PositiveDeviation(values), rootMeanSquare > 0 ? rootMeanSquare : 1);
    }

    public int RowCount { get; }

    public int ColumnCount { get; }

    public int Count { get; }

    /// <inheritdoc cref="Entries.Density"/>
    public double Density { get; }

    /// <summary>The values' typical size.</summary>
    public double Unit { get; }

    /// <summary>All observed cells or, if there are many, a fixed random choice of them.</summary>
    public Entries Sample { get; }

    /// <summary>The units that the cells are in, if they are not the caller's.</summary>
    public ColumnScales? Scales { get; private init; }

    /// <summary>The units that a rule chooses for it, and its note.</summary>
    public (ColumnScales? Scales, string? Note) ChooseScales(ScalingRule rule) =>
        rule.Apply(Sample, larger: () => Draw(ToArray(), Count, ScalingRule.SampleSize));

    /// <summary>This matrix, or a copy in other units.</summary>
    public ObservedMatrix Scaled(ColumnScales? scales)
    {
        if (scales is null)
        {
            return this;
        }

        double[] cells = ToArray();
        for (int place = 0; place < cells.Length; place++)
        {
            cells[place] = scales.Standardize(cells[place], place % ColumnCount);
        }

        return new(RowCount, ColumnCount, cells) { Scales = scales };
    }

    public bool Exceed(double cap) => _largest > cap;

    /// <summary>Makes Σ Huber_δ for any δ, with the values capped. Only one may be in use at a time.</summary>
    public Func<double, ObjectiveBase<double>> PrepareMisfits(double cap)
    {
        if (_listed is null)
        {
            DenseBlock block = Exceed(cap) ? _whole!.Clamped(cap) : _whole!;
            return threshold => new DenseHuberObjective(block, threshold);
        }

        // They share the map, since it is large and dear to build.
        EntryMap map = CompletionObjective.CreateMap(RowCount, ColumnCount, _listed.Rows, _listed.Columns);
        double[] values = Array.ConvertAll(_listed.Values, value => Math.Clamp(value, -cap, cap));
        return threshold => new ListedMisfit(map, threshold, values);
    }

    /// <summary>What lies further than δ from a matrix, and 0 in each missing cell.</summary>
    public double[] Shrink(LowRankMatrix lowRank, double threshold)
    {
        double[] cells = _listed is null ? lowRank.ToArray() : new double[RowCount * ColumnCount];
        _whole?.ReplaceByResiduals(cells);
        for (int k = 0; k < _listed?.Count; k++)
        {
            (int row, int column) = (_listed.Rows[k], _listed.Columns[k]);
            cells[(row * ColumnCount) + column] = _listed.Values[k] - lowRank[row, column];
        }

        // Soft thresholding: Huber_δ(r) is the least value of (r − s)²/2 + δ·|s|, which this s attains.
        Span<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(cells.AsSpan());
        Vector<double> limit = new(threshold);
        foreach (ref Vector<double> r in vectors)
        {
            r = Vector.GreaterThan<double>(Vector.Abs(r), limit) & (r - Vector.CopySign(limit, r));
        }

        foreach (ref double r in cells.AsSpan(vectors.Length * Vector<double>.Count))
        {
            r = Math.Abs(r) > threshold ? r - Math.CopySign(threshold, r) : 0;
        }

        return cells;
    }

    private double[] ToArray()
    {
        double[] cells = new double[RowCount * ColumnCount];
        _whole?.ReplaceByResiduals(cells);
        if (_listed is not null)
        {
            Array.Fill(cells, double.NaN);
            for (int k = 0; k < _listed.Count; k++)
            {
                cells[(_listed.Rows[k] * ColumnCount) + _listed.Columns[k]] = _listed.Values[k];
            }
        }

        return cells;
    }

    private static (int Count, double Largest) CountAndFindLargest(ReadOnlySpan<double> cells)
    {
        (int count, double largest) = (0, 0);
        foreach (double cell in cells)
        {
            count += double.IsNaN(cell) ? 0 : 1;
            if (Math.Abs(cell) > largest)
            {
                largest = Math.Abs(cell);
            }
        }

        return (count, largest);
    }

    /// <summary>Takes a random cell from each of some equal runs, so that no period in the data can fool it.</summary>
    private Entries Draw(ReadOnlySpan<double> cells, int count, int most, bool skipsZeros = false)
    {
        int size = Math.Min(count, most);
        var drawn = new Entries(RowCount, ColumnCount, new int[size], new int[size], new double[size]);
        var random = new RandomStream(0);
        for (int k = 0, cell = -1, place = -1; k < size; k++)
        {
            (int first, int length) = Workers.Share(count, k, size);
            int wanted = first + (int)(random.NextBits() % (uint)length);
            (cell, place) = count == cells.Length ? (wanted, wanted) : (cell, place);
            while (place < wanted)
            {
                double value = cells[++cell];
                place += double.IsNaN(value) | (skipsZeros & (value == 0)) ? 0 : 1;
            }

            (drawn.Rows[k], drawn.Columns[k]) = Math.DivRem(cell, ColumnCount);
            drawn.Values[k] = cells[cell];
        }

        return drawn;
    }

    private double DensityOf(ReadOnlySpan<double> cells)
    {
        // The larger of two numbers is NaN only if both are.
        double[] columns = cells[..ColumnCount].ToArray();
        int usedRows = 0;
        for (int i = 0; i < RowCount; i++)
        {
            ReadOnlySpan<double> row = cells.Slice(i * ColumnCount, ColumnCount);
            TensorPrimitives.MaxNumber(columns, row, columns);
            usedRows += row.ContainsAnyExcept(double.NaN) ? 1 : 0;
        }

        return Math.Min(1, (double)Count / usedRows / columns.Count(cell => !double.IsNaN(cell)));
    }

    private sealed class ListedMisfit(EntryMap map, double threshold, double[] values)
        : MeasuredObjective<double>(map, new HuberLoss(threshold), values);
}
