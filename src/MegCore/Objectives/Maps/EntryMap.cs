using System.Numerics.Tensors;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>Measures chosen entries of a real X, sorted by row. An entry may be chosen more than once.</summary>
internal sealed class EntryMap : MeasurementMap<double>
{
    private readonly SparsePattern _entries;
    private readonly int[] _callersIndices;

    // A*(d) holds dᵢ/2 at each entry and at its mirror image.
    private readonly SparsePattern _mirrored;
    private readonly int[] _measurementIndices;
    private readonly double[] _mirroredValues;

    public EntryMap(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
        : base(order, rows.Length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows.Length, Array.MaxLength / 2);
        _entries = SparsePattern.FromCoordinates(order, order, rows, columns, out _callersIndices);
        int firstColumn = Count > 0 ? TensorPrimitives.Min(columns) : 0;
        Split = Count > 0 && TensorPrimitives.Max(rows) < firstColumn ? firstColumn : null;
        int[] from = new int[2 * Count], to = new int[2 * Count];
        for (int i = 0; i < Count; i++)
        {
            (int row, int column) = (rows[_callersIndices[i]], columns[_callersIndices[i]]);
            (from[2 * i], to[2 * i], from[(2 * i) + 1], to[(2 * i) + 1]) = (row, column, column, row);
            OfIdentity[i] = row == column ? 1 : 0;
        }

        _mirrored = SparsePattern.FromCoordinates(order, order, from, to, out _measurementIndices);
        _mirroredValues = new double[2 * Count];
        foreach (ref int index in _measurementIndices.AsSpan())
        {
            index /= 2;
        }
    }

    public override void Arrange(ReadOnlySpan<double> values, Span<double> arranged) =>
        Gather(values, _callersIndices, 1, arranged);

    public override Batch<double> CreateBatch(int groupCount)
    {
        int[] rows = new int[Count];
        for (int row = 0; row < Order; row++)
        {
            rows.AsSpan(_entries.RowStarts[row].._entries.RowStarts[row + 1]).Fill(row);
        }

        return CoordinateMap.BatchOf(Order, rows, _entries.Columns.ToArray(), groupCount);
    }

    public override void SetCoefficients(ReadOnlySpan<double> coefficients) =>
        Gather(coefficients, _measurementIndices, 0.5, _mirroredValues);

    public override void ApplyAdjoint(ReadOnlyBlock<double> block, Block<double> product, Workers workers) =>
        ApplyAdjoint(block, product, workers, factor: default, coefficients: default, accumulate: false);

    /// <summary>product ← A*(d)·block + factor·coefficients, or that is added to it.</summary>
    public void ApplyAdjoint(
        ReadOnlyBlock<double> block,
        Block<double> product,
        Workers workers,
        ReadOnlyBlock<double> factor,
        ReadOnlyBlock<double> coefficients,
        bool accumulate)
    {
        var job = new ProductJob
        {
            Map = this,
            Factor = factor,
            Coefficients = coefficients,
            Block = block,
            Product = product,
            Accumulate = accumulate,
        };
        workers.Run(job, (_mirrored.EntryCount + ((double)Order * factor.Columns)) * block.Columns);
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers) =>
        workers.Run(
            new SamplingJob { Entries = _entries, Vectors = vectors, Weights = weights, Samples = measurements },
            (double)Count * weights.Length);

    private static void Gather(ReadOnlySpan<double> source, int[] indices, double factor, Span<double> destination)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            destination[i] = factor * source[indices[i]];
        }
    }

    private ref struct SamplingJob : IJob
    {
        public SparsePattern Entries;
        public ReadOnlyBlock<double> Vectors;
        public ReadOnlySpan<double> Weights;
        public Span<double> Samples;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Entries.RowShare(part, parts);
            EntrySampling.Sample(Entries, Vectors, Weights, Vectors, Samples, first, count);
        }
    }

    private ref struct ProductJob : IJob
    {
        public EntryMap Map;
        public ReadOnlyBlock<double> Factor, Coefficients, Block;
        public Block<double> Product;
        public bool Accumulate;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Map._mirrored.RowShare(part, parts);
            LowRankPlusSparseProduct.Apply(
                Map._mirrored, Map._mirroredValues, Factor, Coefficients, Block, Product, Accumulate, first, count);
        }
    }
}
