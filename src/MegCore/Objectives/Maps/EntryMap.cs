using System.Numerics.Tensors;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>Measures chosen entries of a real X, sorted by row. An entry may be chosen more than once.</summary>
internal sealed class EntryMap : MeasurementMap<double>
{
    private readonly SparsePattern _entries;
    private readonly int[] _callersIndices;

    // A*(d) holds dᵢ/2 at each entry and at its mirror image, or dᵢ once on the diagonal.
    private readonly SparsePattern _mirrored;
    private readonly int[] _measurementIndices, _diagonal;
    private readonly double[] _mirroredValues;

    public EntryMap(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
        : base(order, rows.Length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows.Length, Array.MaxLength / 2);
        _entries = SparsePattern.FromCoordinates(order, order, rows, columns, out _callersIndices);
        int firstColumn = Count > 0 ? TensorPrimitives.Min(columns) : 0;
        Split = Count > 0 && TensorPrimitives.Max(rows) < firstColumn ? firstColumn : null;
        int size = Count + (Count > 0 ? TensorPrimitives.HammingDistance(rows, columns) : 0);
        int[] from = new int[size], to = new int[size], measurements = new int[size];
        for (int i = 0, next = 0; i < Count; i++)
        {
            (int row, int column) = (rows[_callersIndices[i]], columns[_callersIndices[i]]);
            (from[next], to[next], measurements[next++]) = (row, column, i);
            if (row == column)
            {
                OfIdentity[i] = 1;
            }
            else
            {
                (from[next], to[next], measurements[next++]) = (column, row, i);
            }
        }

        _mirrored = SparsePattern.FromCoordinates(order, order, from, to, out _measurementIndices);
        _mirroredValues = new double[size];
        foreach (ref int index in _measurementIndices.AsSpan())
        {
            index = measurements[index];
        }

        _diagonal = [.. Enumerable.Range(0, size).Where(e => OfIdentity[_measurementIndices[e]] == 1)];
    }

    public override void Arrange(ReadOnlySpan<double> values, Span<double> arranged) =>
        Gather(values, _callersIndices, 1, arranged);

    public override Batch<double> CreateBatch(int groupCount) =>
        CoordinateMap.BatchOf(Order, _entries.ListRows(), _entries.Columns.ToArray(), groupCount);

    public override void SetCoefficients(ReadOnlySpan<double> coefficients)
    {
        Gather(coefficients, _measurementIndices, 0.5, _mirroredValues);
        foreach (int entry in _diagonal)
        {
            _mirroredValues[entry] *= 2;
        }
    }

    public override void ApplyAdjoint(ReadOnlyBlock<double> block, Block<double> product, Workers workers) =>
        ApplyAdjoint(block, product, workers, factor: default, coefficients: default, accumulate: false);

    /// <summary>product ← A*(d)·block + factor·coefficients, or that is added to it.</summary>
    public void ApplyAdjoint(
        ReadOnlyBlock<double> block,
        Block<double> product,
        Workers workers,
        ReadOnlyBlock<double> factor,
        ReadOnlyBlock<double> coefficients,
        bool accumulate) =>
        new SparseProduct
        {
            Pattern = _mirrored,
            Values = _mirroredValues,
            Factor = factor,
            Coefficients = coefficients,
            Block = block,
            Product = product,
            Accumulate = accumulate,
        }.RunOn(workers);

    /// <summary>matrix ← A*(d).</summary>
    public void FormAdjoint(Block<double> matrix)
    {
        matrix.Clear();
        for (int row = 0; row < Order; row++)
        {
            for (int entry = _mirrored.RowStarts[row]; entry < _mirrored.RowStarts[row + 1]; entry++)
            {
                matrix[row, _mirrored.Columns[entry]] += _mirroredValues[entry];
            }
        }
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers) =>
        Sample(vectors, weights, measurements, workers);

    /// <summary>measurements ← the entries of V·diag(w)·Vᵀ.</summary>
    public void Sample(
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
}
