using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;
using MegCore.Solvers;

namespace MegCore.Semidefinite;

/// <summary>The R with unit rows of an X = D·R·Rᵀ·D, and the way between it and the eigenpairs of X.</summary>
internal sealed class UnitFactor(Workspace<double> work, FixedDiagonal diagonal)
{
    // Shares of the largest weight: for a column that is to grow, and below which a column is dropped.
    private const double Seed = 1e-2, Negligible = 1e-11;

    private readonly Buffer<double> _rows = work.Arena.Declare<double>(width => Padded(width) * work.Order);
    private readonly Buffer<double> _row = work.Arena.Declare<double>(Padded);
    private readonly Buffer<double> _alignments = work.Arena.Declare<double>(_ => work.Order);
    private readonly Buffer<double> _square = work.DeclareSmallMatrix();
    private readonly Buffer<double> _values = work.DeclareSpectrum();
    private int _rank;

    private Block<double> Rows => _rows.AsBlock(work.Order, (int)Padded(_rank));

    /// <summary>Takes R from X, with small columns beyond its rank: first its guards, then random ones.</summary>
    public void Load(Iterate<double> x, int rank)
    {
        _rank = rank;
        int known = Math.Min(rank, x.Width);
        Span<double> scales = _values.First(rank);
        scales.Fill(Math.Sqrt(Seed * x.Weights[0]));
        TensorPrimitives.Sqrt(x.Weights, scales);
        TensorPrimitives.Multiply(scales[known..], Math.Sqrt(3.0 / work.Order), scales[known..]);
        Block<double> rows = Rows;
        for (int i = 0; i < work.Order; i++)
        {
            Span<double> row = rows.Row(i);
            x.Block.Row(i)[..known].CopyTo(row);
            work.Random.Fill(row[known..rank]);
            TensorPrimitives.Multiply(row[..rank], scales, row);
            row[rank..].Clear();
            row[0] = row.ContainsAnyExcept(0) ? row[0] : 1;
            TensorPrimitives.Divide(row, Scalar.Norm<double>(row), row);
        }
    }

    public void Sweep(double relaxation) =>
        RowSweep.Run(diagonal.Pattern, diagonal.Couplings, Rows, relaxation, _alignments.Span, _row.Span);

    public void FindMultipliers(Span<double> multipliers)
    {
        Sweep(relaxation: 0);
        diagonal.FindMultipliers(_alignments.Span, multipliers);
    }

    /// <summary>Writes the eigenpairs of D·R·Rᵀ·D, with the guards of an earlier X. It spoils R.</summary>
    public void Store(Iterate<double> x, Iterate<double> earlier, double trace)
    {
        Block<double> factor = Rows.SliceColumns(0, _rank);
        Dense.ScaleRows(factor, diagonal.Roots, factor);
        ReadOnlySpan<double> weights = Diagonalize(factor);
        int rank = _rank;
        while (weights[rank - 1] < Negligible * weights[0])
        {
            rank--;
        }

        x.Reshape(rank, work.WidthFor(rank));
        TensorPrimitives.Multiply(weights[..rank], trace / TensorPrimitives.Sum(weights[..rank]), x.Weights);
        work.Tall.Combine(factor, _square.AsBlock(rank, _rank), x.Vectors);

        int count = x.Width - rank, carried = Math.Min(count, earlier.Width - earlier.Rank);
        if (count > 0)
        {
            Block<double> guards = _rows.AsBlock(work.Order, count), overlap = _square.AsBlock(count, rank);
            earlier.Block.SliceColumns(earlier.Width - carried, carried).CopyTo(guards.SliceColumns(0, carried));
            work.Random.Fill(guards.SliceColumns(carried, count - carried));
            work.Tall.Inner(guards, x.Vectors, overlap);
            work.Tall.Combine(x.Vectors, overlap, guards, -1, 1);
            Diagonalize(guards);
            work.Tall.Combine(guards, _square.AsBlock(count, count), x.Block.SliceColumns(rank, count));
        }

        work.Orthonormalizer.Polish(x.Block);
    }

    private static long Padded(long width) => (width + RowSweep.Padding - 1) / RowSweep.Padding * RowSweep.Padding;

    /// <summary>The eigenvalues of Bᵀ·B, descending. The square then combines B into orthonormal columns.</summary>
    private Span<double> Diagonalize(ReadOnlyBlock<double> block)
    {
        Block<double> square = _square.AsBlock(block.Columns, block.Columns);
        Span<double> values = _values.First(block.Columns);
        work.Tall.Inner(block, block, square);
        TensorPrimitives.Negate(square.Elements, square.Elements);
        work.DenseEigensolver.FindPairs(square, block.Columns);
        TensorPrimitives.Negate(work.DenseEigensolver.Values, values);
        for (int j = 0; j < values.Length; j++)
        {
            double length = Math.Sqrt(Math.Max(values[j], 1e-300 + (Scalar.Epsilon * values[0])));
            TensorPrimitives.Divide(work.DenseEigensolver.Vectors.Row(j), length, square.Row(j));
        }

        return values;
    }
}
