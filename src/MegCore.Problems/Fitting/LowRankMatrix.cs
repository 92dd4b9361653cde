using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>Z = left·rightᵀ, with a row of r numbers for each row and each column of Z.</summary>
public sealed class LowRankMatrix
{
    private readonly double[] _left, _right;
    private double[]? _meanLeft;

    /// <summary>Copies the factors.</summary>
    public LowRankMatrix(ReadOnlyBlock<double> left, ReadOnlyBlock<double> right)
    {
        Require.Length(right.Columns, left.Columns, nameof(right));
        (RowCount, ColumnCount, Rank) = (left.Rows, right.Rows, left.Columns);
        (_left, _right) = (left.ToArray(), right.ToArray());
    }

    /// <summary>The corner Z of X = [[P, Z], [Zᵀ, Q]].</summary>
    internal LowRankMatrix(FactoredMatrix<double> x, int rowCount)
        : this(x.Vectors.SliceRows(0, rowCount), x.Vectors.SliceRows(rowCount, x.Order - rowCount))
    {
        for (int j = 0; j < Rank; j++)
        {
            // The tail's multiple of I adds nothing to Z, and a weight can lie below the tail.
            double excess = x.Weights[j] - x.Tail, root = Math.Sqrt(Math.Abs(excess));
            ScaleColumn(_left, j, Math.CopySign(root, excess));
            ScaleColumn(_right, j, root);
        }
    }

    /// <summary>The height of Z.</summary>
    public int RowCount { get; }

    /// <summary>The width of Z.</summary>
    public int ColumnCount { get; }

    /// <summary>r.</summary>
    public int Rank { get; }

    /// <summary>The left factor, row after row.</summary>
    public ReadOnlySpan<double> Left => _left;

    /// <summary>The right factor, row after row.</summary>
    public ReadOnlySpan<double> Right => _right;

    internal ReadOnlyBlock<double> LeftBlock => new(_left, RowCount, Rank);

    internal ReadOnlyBlock<double> RightBlock => new(_right, ColumnCount, Rank);

    /// <summary>One entry of Z, in O(r).</summary>
    public double this[int row, int column]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowCount, nameof(row));
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)ColumnCount, nameof(column));
            return Rank == 0 ? 0 : TensorPrimitives.Dot(Left.Slice(row * Rank, Rank), Right.Slice(column * Rank, Rank));
        }
    }

    /// <summary>Every entry of Z, row after row.</summary>
    public double[] ToArray()
    {
        double[] cells = new double[checked(RowCount * ColumnCount)];
        if (Rank > 0 && cells.Length > 0)
        {
            Dense.TimesAdjoint(LeftBlock, RightBlock, new(cells, RowCount, ColumnCount));
        }

        return cells;
    }

    /// <summary>Any matrix, with the identity for the factor of its shorter side.</summary>
    internal static LowRankMatrix Of(ReadOnlyBlock<double> cells)
    {
        int side = Math.Min(cells.Rows, cells.Columns);
        var identity = new Block<double>(new double[side * side], side, side);
        Dense.SetIdentity(identity);
        if (side == cells.Columns)
        {
            return new(cells, identity);
        }

        var transposed = new Block<double>(new double[cells.Columns * side], cells.Columns, side);
        Dense.CopyAdjoint(cells, transposed);
        return new(identity, transposed);
    }

    /// <summary>A matrix with no rows yet.</summary>
    internal static LowRankMatrix OfColumns(ReadOnlyBlock<double> right) => new(new([], 0, right.Columns), right);

    /// <summary>FᵀF, row after row.</summary>
    internal static double[] Gram(ReadOnlyBlock<double> factor)
    {
        double[] gram = new double[factor.Columns * factor.Columns];
        if (gram.Length > 0)
        {
            Dense.AdjointTimes(factor, factor, new(gram, factor.Columns, factor.Columns));
        }

        return gram;
    }

    /// <summary>The sum of the squares of all entries.</summary>
    internal double SquaredNorm() => Scalar.Dot<double>(Gram(LeftBlock), Gram(RightBlock));

    /// <summary>The row of Z that belongs to any row of a left factor.</summary>
    internal void TimesRight(ReadOnlySpan<double> left, Span<double> row)
    {
        ReadOnlyBlock<double> right = RightBlock;
        for (int column = 0; column < ColumnCount; column++)
        {
            row[column] = Scalar.Dot(left, right.Row(column));
        }
    }

    /// <summary>A row of the left factor or, for null, the mean of them all.</summary>
    internal ReadOnlySpan<double> LeftRowOrMean(int? row) => row is { } i ? LeftBlock.Row(i) : _meanLeft ??= MeanLeft();

    private double[] MeanLeft()
    {
        double[] mean = new double[Rank];
        for (int i = 0; i < RowCount && Rank > 0; i++)
        {
            TensorPrimitives.MultiplyAdd(LeftBlock.Row(i), 1.0 / RowCount, mean, mean);
        }

        return mean;
    }

    private void ScaleColumn(double[] factor, int column, double scale)
    {
        for (int i = column; i < factor.Length; i += Rank)
        {
            factor[i] *= scale;
        }
    }
}
