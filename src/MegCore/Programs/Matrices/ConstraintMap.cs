using System.Numerics.Tensors;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Programs;

/// <summary>Measures ⟨Fₖ, X⟩ for every matrix of a family. Its adjoint is Σ dₖ·Fₖ.</summary>
internal sealed class ConstraintMap : MeasurementMap<double>
{
    private readonly SparseRows _byMatrix, _byPosition;
    private readonly EntryMap _entries;
    private readonly RankOneTerms _terms;

    // One number for each position, and how often it occurs in the whole matrix: once on the diagonal, else twice.
    private readonly double[] _atPositions, _multiplicities;

    public ConstraintMap(MatrixFamily family)
        : base(family.Order, family.Count)
    {
        (_byMatrix, _byPosition) = (family.Entries, family.Entries.Transpose());

        // The positions are sorted, so the entry map keeps their order.
        _entries = new EntryMap(Order, family.Rows, family.Columns);
        _terms = new RankOneTerms(family);
        _atPositions = new double[_entries.Count];
        _multiplicities = Array.ConvertAll(_entries.OfIdentity, onDiagonal => 2 - onDiagonal);
        for (int k = 0; k < Count; k++)
        {
            OfIdentity[k] = family.TraceOf(k);
        }
    }

    public override void SetCoefficients(ReadOnlySpan<double> coefficients)
    {
        _byPosition.Multiply(coefficients, _atPositions, Workers.CallingThread);
        TensorPrimitives.Multiply(_atPositions, _multiplicities, _atPositions);
        _entries.SetCoefficients(_atPositions);
        _terms.SetCoefficients(coefficients);
    }

    public override void ApplyAdjoint(ReadOnlyBlock<double> block, Block<double> product, Workers workers) =>
        ApplyAdjoint(block, product, workers, accumulate: false);

    /// <summary>product ← A*(d)·block, or that is added to it.</summary>
    public void ApplyAdjoint(ReadOnlyBlock<double> block, Block<double> product, Workers workers, bool accumulate)
    {
        for (int first = 0, width; first < block.Columns; first += width)
        {
            width = Math.Min(_terms.ChunkWidth, block.Columns - first);
            ReadOnlyBlock<double> source = block.SliceColumns(first, width);
            Block<double> target = product.SliceColumns(first, width);
            ReadOnlyBlock<double> overlaps = _terms.WeightedOverlaps(source, workers);
            ReadOnlyBlock<double> factor = _terms.DenseFactor;
            _entries.ApplyAdjoint(source, target, workers, factor, overlaps.SliceRows(0, factor.Columns), accumulate);
            _terms.AddSparseFactorTimes(overlaps, target, workers);
        }
    }

    /// <summary>Writes A*(d) in full, both triangles.</summary>
    public override bool TryFormAdjoint(Block<double> matrix, Workers workers)
    {
        _entries.FormAdjoint(matrix);
        _terms.AddTo(matrix);
        return true;
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
    {
        _entries.Sample(vectors, weights, _atPositions, workers);
        TensorPrimitives.Multiply(_atPositions, _multiplicities, _atPositions);
        _byMatrix.Multiply(_atPositions, measurements[..Count], workers);
        _terms.AddMeasurements(vectors, weights, measurements, workers);
    }
}
