using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// The part U·diag(s)·Uᵀ of a <see cref="ConstraintMap"/>. The leading columns of U are held in full. The others,
/// whose support is small, are held as a sparse matrix.
/// </summary>
internal sealed class RankOneTerms
{
    private const int OverlapBudget = 1 << 20;

    private readonly int _order, _denseCount;
    private readonly int[] _owners;
    private readonly double[] _scales, _weights, _denseFactor;
    private readonly SparseRows _factors, _sparseFactors, _sparseByRow;
    private readonly int[] _terms;
    private readonly Buffer<double> _overlaps;

    public RankOneTerms(MatrixFamily family)
    {
        (_order, _factors) = (family.Order, family.Factors);
        int[] owners = new int[_factors.RowCount];
        for (int k = 0; k < family.Count; k++)
        {
            (int first, int end) = family.TermsOf(k);
            owners.AsSpan(first..end).Fill(k);
        }

        bool IsSparse(int term) => _factors.Columns(term).Length < _order / 4;

        _terms = [.. Enumerable.Range(0, owners.Length).OrderBy(IsSparse)];
        _owners = Array.ConvertAll(_terms, term => owners[term]);
        _scales = Array.ConvertAll(_terms, term => family.Scales[term]);
        _weights = new double[_terms.Length];
        _denseCount = _terms.Count(term => !IsSparse(term));
        _denseFactor = new double[(long)_order * _denseCount];
        for (int t = 0; t < _denseCount; t++)
        {
            ReadOnlySpan<int> support = _factors.Columns(_terms[t]);
            for (int i = 0; i < support.Length; i++)
            {
                _denseFactor[(support[i] * _denseCount) + t] = _factors.Values(_terms[t])[i];
            }
        }

        _sparseFactors = _factors.Select(_terms.Skip(_denseCount));
        _sparseByRow = _sparseFactors.Transpose();
        ChunkWidth = _terms.Length == 0 ? int.MaxValue : 8 * Math.Clamp(OverlapBudget / 8 / _terms.Length, 1, 16);
        _overlaps = new((long)_terms.Length * ChunkWidth);
    }

    /// <summary>The widest block that <see cref="WeightedOverlaps"/> takes.</summary>
    public int ChunkWidth { get; }

    public ReadOnlyBlock<double> DenseFactor => new(_denseFactor, _order, _denseCount);

    /// <summary>Weighs each term by its s and the coefficient of its matrix.</summary>
    public void SetCoefficients(ReadOnlySpan<double> coefficients)
    {
        for (int t = 0; t < _weights.Length; t++)
        {
            _weights[t] = _scales[t] * coefficients[_owners[t]];
        }
    }

    /// <summary>diag(weights)·Uᵀ·block, valid until the next call.</summary>
    public ReadOnlyBlock<double> WeightedOverlaps(ReadOnlyBlock<double> block, Workers workers)
    {
        Block<double> overlaps = Overlaps(block, workers);
        Dense.ScaleRows(overlaps, _weights, overlaps);
        return overlaps;
    }

    /// <summary>Adds the share of U·overlaps that <see cref="DenseFactor"/> leaves out.</summary>
    public void AddSparseFactorTimes(ReadOnlyBlock<double> overlaps, Block<double> product, Workers workers)
    {
        if (_sparseFactors.RowCount > 0)
        {
            _sparseByRow.Multiply(
                overlaps.SliceRows(_denseCount, _sparseFactors.RowCount), product, workers, accumulate: true);
        }
    }

    /// <summary>Adds ⟨s·u·uᵀ, V·diag(w)·Vᵀ⟩ = s·Σ wⱼ·(uᵀ·vⱼ)² to the measurement of each term's matrix.</summary>
    public void AddMeasurements(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
    {
        for (int first = 0, width; first < weights.Length; first += width)
        {
            width = Math.Min(ChunkWidth, weights.Length - first);
            Block<double> overlaps = Overlaps(vectors.SliceColumns(first, width), workers);
            for (int t = 0; t < overlaps.Rows; t++)
            {
                Span<double> squares = overlaps.Row(t);
                TensorPrimitives.Multiply(squares, squares, squares);
                measurements[_owners[t]] += _scales[t] * Scalar.Dot(squares, weights.Slice(first, width));
            }
        }
    }

    /// <summary>matrix ← matrix + U·diag(weights)·Uᵀ.</summary>
    public void AddTo(Block<double> matrix)
    {
        for (int t = 0; t < _terms.Length; t++)
        {
            ReadOnlySpan<int> support = _factors.Columns(_terms[t]);
            ReadOnlySpan<double> u = _factors.Values(_terms[t]);
            for (int i = 0; i < u.Length; i++)
            {
                Span<double> row = matrix.Row(support[i]);
                for (int j = 0; j < u.Length; j++)
                {
                    row[support[j]] += _weights[t] * (u[i] * u[j]);
                }
            }
        }
    }

    private Block<double> Overlaps(ReadOnlyBlock<double> block, Workers workers)
    {
        Block<double> overlaps = _overlaps.AsBlock(_terms.Length, block.Columns);
        if (_denseCount > 0)
        {
            Dense.AdjointTimes(DenseFactor, block, overlaps.SliceRows(0, _denseCount));
        }

        _sparseFactors.Multiply(block, overlaps.SliceRows(_denseCount, _sparseFactors.RowCount), workers);
        return overlaps;
    }
}
