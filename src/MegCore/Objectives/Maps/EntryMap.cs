using System.Numerics.Tensors;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>Measures chosen entries of a real X, sorted by panel and row. An entry may be chosen twice.</summary>
internal sealed partial class EntryMap : MeasurementMap<double>
{
    private readonly Panels _panels;
    private readonly SparsePattern _entries;
    private readonly int[] _callersIndices;

    // A*(d) holds dᵢ/2 at each entry and at its mirror image, or dᵢ once on the diagonal.
    private readonly SparsePattern _mirrored;
    private readonly int[] _measurementIndices, _diagonal;
    private readonly double[] _mirroredValues;
    private readonly SparsePattern[] _entryPanels, _mirroredPanels;
    private readonly Buffer<double> _partialLosses = new(1);

    public EntryMap(
        int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, int panelWidth = Panels.UsualWidth,
        Workers? workers = null)
        : base(order, rows.Length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows.Length, Array.MaxLength / 2);
        Require.Length(columns.Length, rows.Length, nameof(columns));
        Require.Indices(rows, order);
        int firstColumn = Count > 0 ? TensorPrimitives.Min(columns) : 0;
        int? height = Count > 0 && TensorPrimitives.Max(rows) < firstColumn ? firstColumn : null;
        Traits = new() { BlockHeight = height, ProductCost = 2.0 * Count };
        _panels = new(order, Math.Max(height ?? 0, order - (height ?? 0)), 2 * Count, panelWidth);
        workers ??= Workers.CallingThread;
        ReadOnlySpan<int> stackedRows = _panels.StackedRows(rows, columns, workers);
        _entries = SparsePattern.FromCoordinates(
            _panels.StackedRowCount, order, stackedRows, columns, out _callersIndices, workers);
        _mirrored = Mirror(workers, out _measurementIndices, out _diagonal);
        (_entryPanels, _mirroredPanels) = (_entries.Unstack(_panels.Count), _mirrored.Unstack(_panels.Count));
        _mirroredValues = HugePages.NewArray<double>(_mirrored.EntryCount);
        foreach (int entry in _diagonal)
        {
            OfIdentity[_measurementIndices[entry]] = 1;
        }
    }

    public override CurvatureKind Curvature => CurvatureKind.Diagonal;

    public override void Reserve(int threads) => _partialLosses.Grow(threads);

    public override void Arrange(ReadOnlySpan<double> values, Span<double> arranged) =>
        Arrange(values, arranged, Workers.CallingThread);

    public override void Arrange(ReadOnlySpan<double> values, Span<double> arranged, Workers workers) =>
        workers.Run(new GatherJob(values, _callersIndices, 1, arranged), CountingSort.CostPerItem * Count);

    public override Batch<double> CreateBatch(int groupCount)
    {
        int[] rows = _entries.ListRows();
        TensorPrimitives.Remainder(rows, Order, rows);
        return CoordinateMap.BatchOf(Order, rows, _entries.Columns.ToArray(), groupCount);
    }

    public override double Evaluate(FactoredMatrix<double> x, Fit fit, Span<double> derivatives, Workers workers)
    {
        if (x.Tail != 0)
        {
            return base.Evaluate(x, fit, derivatives, workers);
        }

        var job = new SamplingJob
        {
            Vectors = x.Vectors,
            Weights = x.Weights,
            Samples = derivatives,
            Fit = fit,
            Losses = _partialLosses.Span,
        };
        double loss = 0;
        foreach (SparsePattern panel in _entryPanels)
        {
            job.Entries = panel;
            int parts = workers.Run(job, (double)Count / _panels.Count * (x.Rank + 1));
            loss += TensorPrimitives.Sum<double>(_partialLosses.First(parts));
        }

        SetCoefficients(derivatives, workers);
        return loss;
    }

    public override void SetCoefficients(ReadOnlySpan<double> coefficients) =>
        SetCoefficients(coefficients, Workers.CallingThread);

    public void SetCoefficients(ReadOnlySpan<double> coefficients, Workers workers)
    {
        workers.Run(new GatherJob(coefficients, _measurementIndices, 0.5, _mirroredValues), 4.0 * Count);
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
        bool accumulate)
    {
        var job = new SparseProduct
        {
            Values = _mirroredValues,
            Factor = factor,
            Coefficients = coefficients,
            Block = block,
            Product = product,
            Accumulate = accumulate,
        };
        foreach (SparsePattern panel in _mirroredPanels)
        {
            job.Pattern = panel;
            job.RunOn(workers);
            job = job with { Factor = default, Coefficients = default, Accumulate = true };
        }
    }

    /// <summary>Given the squares of U, for each row i: their sum over the rows that i is observed with.</summary>
    public override void MeasureCurvature(ReadOnlyBlock<double> block, Block<double> result, Workers workers)
    {
        Array.Fill(_mirroredValues, 1);
        ApplyAdjoint(block, result, workers);
    }

    /// <summary>matrix ← A*(d).</summary>
    public void FormAdjoint(Block<double> matrix)
    {
        matrix.Clear();
        for (int row = 0; row < _mirrored.RowCount; row++)
        {
            for (int entry = _mirrored.RowStarts[row]; entry < _mirrored.RowStarts[row + 1]; entry++)
            {
                matrix[row % Order, _mirrored.Columns[entry]] += _mirroredValues[entry];
            }
        }
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers) =>
        Sample(vectors, weights, measurements, workers);

    /// <summary>measurements ← the entries of V·diag(w)·Vᵀ.</summary>
    public void Sample(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
    {
        foreach (SparsePattern panel in _entryPanels)
        {
            workers.Run(
                new SamplingJob { Entries = panel, Vectors = vectors, Weights = weights, Samples = measurements },
                (double)Count / _panels.Count * weights.Length);
        }
    }
}
