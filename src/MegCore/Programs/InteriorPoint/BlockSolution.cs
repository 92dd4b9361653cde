using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// An X that is held in dense blocks. Nothing sees the entries between them, so its factor puts the blocks' own factors
/// one below the other, and needs only as many columns as the largest has.
/// </summary>
internal sealed class BlockSolution(ConicForm form, ConeScratch scratch, DenseEigensolver<double> eigensolver)
{
    private readonly double[] _x = new double[form.Length], _weights = new double[form.Blocks.LargestOrder];
    private readonly double[] _weighted = new double[form.Blocks.Order];
    private readonly Buffer<double> _vectors = new((long)form.Blocks.Order * form.Blocks.LargestOrder);
    private bool _isDiagonalized;

    public ReadOnlySpan<double> X => _x;

    public int Rank => _weights.Length;

    public FactoredMatrix<double> Factors
    {
        get
        {
            if (!_isDiagonalized)
            {
                Diagonalize();
            }

            return new(_vectors.AsBlock(form.Blocks.Order, Rank), _weights);
        }
    }

    public void Set(ReadOnlySpan<double> x, double multiple)
    {
        TensorPrimitives.Multiply(x, multiple, _x);
        _isDiagonalized = false;
    }

    /// <summary>Takes the blocks of V·diag(w)·Vᵀ, which may be its own factors.</summary>
    public void Set(FactoredMatrix<double> matrix)
    {
        _isDiagonalized = false;
        Span<double> weighted = _weighted.AsSpan(0, matrix.Rank);
        for (int block = 0; block < form.Blocks.Count; block++)
        {
            ReadOnlySpan<int> rows = form.Blocks.RowsOf(block);
            Block<double> part = form.PartOf(_x, block);
            for (int i = 0; i < rows.Length; i++)
            {
                TensorPrimitives.Multiply(matrix.Vectors.Row(rows[i]), matrix.Weights, weighted);
                for (int j = 0; j <= i; j++)
                {
                    part[i, j] = part[j, i] = Scalar.Dot(weighted, matrix.Vectors.Row(rows[j]));
                }
            }
        }
    }

    /// <summary>Each block's columns are orthogonal and descend in length, so the stacked ones do as well.</summary>
    private void Diagonalize()
    {
        Block<double> vectors = _vectors.AsBlock(form.Blocks.Order, Rank);
        vectors.Clear();
        Array.Clear(_weights);
        for (int block = 0; block < form.Blocks.Count; block++)
        {
            ReadOnlySpan<int> rows = form.Blocks.RowsOf(block);
            Span<double> values = scratch.First[..rows.Length];
            Block<double> own = new(scratch.Second, rows.Length, rows.Length);
            eigensolver.FindPairs(form.PartOf(_x, block), values, own);
            for (int j = 0, pair = rows.Length - 1; pair >= 0; j++, pair--)
            {
                // Rounding may have made an eigenvalue negative.
                double weight = Math.Max(values[pair], 1e-290), root = Math.Sqrt(weight);
                _weights[j] += weight;
                for (int i = 0; i < rows.Length; i++)
                {
                    vectors[rows[i], j] = root * own[pair, i];
                }
            }
        }

        TensorPrimitives.ReciprocalSqrt<double>(_weights, scratch.First);
        Dense.ScaleColumns(vectors, scratch.First[..Rank], vectors);
        _isDiagonalized = true;
    }
}
