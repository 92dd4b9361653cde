using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// Block Jacobi for the penalty's Gauss–Newton matrix, with a block for each row uᵢ of the factor. With Q = Σ ρₖ·Fₖ∘Fₖ,
/// that block is about 4·Qᵢᵢ·uᵢ·uᵢᵀ + 4·diag(Σⱼ Qᵢⱼ·uⱼ∘uⱼ), and is inverted by Sherman and Morrison's formula. So a
/// constraint on one diagonal entry costs no iterations, however high the penalty.
/// </summary>
internal sealed class LagrangianPreconditioner : IPreconditioner<double>
{
    private readonly Workspace<double> _work;
    private readonly AugmentedLagrangian _loss;

    // Q/ρ: its diagonal, its other entries, and B with Bᵀ·B for the terms of rank one.
    private readonly double[] _diagonal;
    private readonly SparseRows _couplings, _terms, _termsByRow;

    // For each row, the inverse D⁻¹ of the diagonal, and v in D⁻¹ − v·vᵀ.
    private readonly Buffer<double> _inverse, _corrections, _termSums;

    public LagrangianPreconditioner(Workspace<double> work, MatrixFamily family, AugmentedLagrangian loss)
    {
        (_work, _loss, _diagonal) = (work, loss, new double[family.Order]);
        (_inverse, _corrections) = (work.DeclareBlock(), work.DeclareBlock());
        double[] squares = new double[family.Rows.Length];
        var terms = new SparseRows.Builder();
        for (int k = 1; k < family.Count; k++)
        {
            double scale = loss.Scales[k - 1];
            for (int e = 0; e < family.Entries.Columns(k).Length; e++)
            {
                squares[family.Entries.Columns(k)[e]] += Math.Pow(scale * family.Entries.Values(k)[e], 2);
            }

            for ((int term, int end) = family.TermsOf(k); term < end && scale > 0; term++)
            {
                double size = scale * Math.Abs(family.Scales[term]);
                terms.AddRow(
                    family.Factors.Columns(term), [.. family.Factors.Values(term).ToArray().Select(u => size * u * u)]);
            }
        }

        _couplings = Mirror(family, squares);
        _terms = terms.Build(family.Order);
        _termsByRow = _terms.Transpose();
        _termSums = work.Arena.Declare<double>(width => width * _terms.RowCount);
    }

    public void Update(ReadOnlyBlock<double> factor, double shift, double damping)
    {
        (int n, int k, double penalty) = (factor.Rows, factor.Columns, 4 * _loss.Penalty);
        Block<double> inverse = _inverse.AsBlock(n, k), corrections = _corrections.AsBlock(n, k);
        _work.Vectors.Multiply(factor.Elements, factor.Elements, corrections.Elements);
        _couplings.Multiply(corrections, inverse, _work.Workers);
        if (_terms.RowCount > 0)
        {
            _terms.Multiply(corrections, _termSums.AsBlock(_terms.RowCount, k), _work.Workers);
            _termsByRow.Multiply(_termSums.AsBlock(_terms.RowCount, k), inverse, _work.Workers, accumulate: true);
        }

        TensorPrimitives.Multiply(inverse.Elements, penalty, inverse.Elements);
        TensorPrimitives.Add(inverse.Elements, shift + damping, inverse.Elements);
        TensorPrimitives.Reciprocal(inverse.Elements, inverse.Elements);
        _work.Vectors.Multiply(inverse.Elements, factor.Elements, corrections.Elements);
        for (int i = 0; i < n; i++)
        {
            Span<double> row = corrections.Row(i);
            double weight = penalty * _diagonal[i];
            TensorPrimitives.Multiply(row, Math.Sqrt(weight / (1 + (weight * Scalar.Dot(row, factor.Row(i))))), row);
        }
    }

    public void Apply(ReadOnlyBlock<double> block, Block<double> result)
    {
        ReadOnlyBlock<double> corrections = _corrections.AsBlock(block.Rows, block.Columns);
        _work.Vectors.Multiply(block.Elements, _inverse.First(block.Elements.Length), result.Elements);
        for (int i = 0; i < block.Rows; i++)
        {
            ReadOnlySpan<double> v = corrections.Row(i);
            TensorPrimitives.MultiplyAdd(v, -TensorPrimitives.Dot(v, block.Row(i)), result.Row(i), result.Row(i));
        }
    }

    /// <summary>Splits values at the family's positions into the diagonal and the rest, with both triangles.</summary>
    private SparseRows Mirror(MatrixFamily family, double[] squares)
    {
        (List<int> rows, List<int> columns, List<double> values) = ([], [], []);
        for (int p = 0; p < squares.Length; p++)
        {
            if (family.IsDiagonal(p))
            {
                _diagonal[family.Rows[p]] = squares[p];
            }
            else if (squares[p] > 0)
            {
                rows.AddRange(family.Rows[p], family.Columns[p]);
                columns.AddRange(family.Columns[p], family.Rows[p]);
                values.Add(squares[p]);
            }
        }

        var pattern = SparsePattern.FromCoordinates(
            family.Order, family.Order, CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(columns),
            out int[] sources);
        return new(pattern, Array.ConvertAll(sources, source => values[source / 2]));
    }
}
