using System.Numerics;
using System.Runtime.CompilerServices;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>Measures Re Σ a·X·b* over each run of p rows a and b of two dense matrices, which it borrows.</summary>
/// <remarks>
/// Memory traffic rules here, so each panel of rows serves the forward and the adjoint product at once. If a and b are
/// the same memory, half of the products are left out.
/// </remarks>
internal sealed partial class BilinearMap<T> : MeasurementMap<T>
    where T : unmanaged, INumberBase<T>
{
    // A panel of each matrix and the next one, which is on its way, fit in 512 KiB of cache.
    private const int PanelBytes = 80_000;

    // Forming is bound by arithmetic, which is fastest on tall panels.
    private const int FormingRows = 128;

    private readonly ReadOnlyMemory<T> _a, _b;
    private readonly int _pairs, _panelRows, _chunkWidth;

    // dᵢ/2 for each row.
    private readonly double[] _halves;
    private readonly Buffer<T> _transposed;
    private Scratch[] _scratch = [];

    public BilinearMap(int order, int count, ReadOnlyMemory<T> a, ReadOnlyMemory<T> b)
        : base(order, count)
    {
        (_a, _b, _pairs) = (a, b, count == 0 ? 1 : a.Length / order / count);
        int rows = Math.Clamp(PanelBytes / Unsafe.SizeOf<T>() / order / 12 * 12, 12, 504);
        _panelRows = _pairs <= rows ? rows / _pairs * _pairs : rows;
        _chunkWidth = order > 4096 ? 32 : Math.Min(order, 256);
        _halves = new double[count * _pairs];
        _transposed = new((long)_chunkWidth * order);
        Reserve(1);

        int length = _pairs * order;
        for (int i = 0; i < count; i++)
        {
            OfIdentity[i] = Scalar.Dot(a.Span.Slice(i * length, length), b.Span.Slice(i * length, length));
        }
    }

    // Complex products are left to BLAS, where the arithmetic takes longer than the reading.
    public override bool IsStreamed => typeof(T) == typeof(double);

    private bool IsQuadratic => _a.Equals(_b);

    public override void Reserve(int threads)
    {
        long panel = (long)Math.Max(_panelRows, FormingRows) * _chunkWidth;
        while (_scratch.Length < threads)
        {
            _scratch = [.. _scratch, new(new(panel), new(panel), new((long)Order * _chunkWidth))];
        }
    }

    public override Batch<T> CreateBatch(int groupCount)
    {
        int length = _pairs * Order;
        T[] a = new T[groupCount * length], b = IsQuadratic ? a : new T[groupCount * length];
        return new(new BilinearMap<T>(Order, groupCount, a, b), chosen =>
        {
            for (int i = 0; i < groupCount; i++)
            {
                _a.Span.Slice(chosen[i] * length, length).CopyTo(a.AsSpan(i * length));
                _b.Span.Slice(chosen[i] * length, length).CopyTo(b.AsSpan(i * length));
            }
        });
    }

    public override void SetCoefficients(ReadOnlySpan<double> coefficients) => SetHalves(coefficients, 0);

    public override void ApplyAdjoint(ReadOnlyBlock<T> block, Block<T> product, Workers workers)
    {
        for (int first = 0; first < block.Columns; first += _chunkWidth)
        {
            int width = Math.Min(_chunkWidth, block.Columns - first);
            int parts = Run(new(this, width) { IsApplied = true }, block.SliceColumns(first, width), workers);
            Gather(parts, product.SliceColumns(first, width));
        }
    }

    public override double? TryFitAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Fit fit, Span<double> derivatives, Block<T> product,
        Workers workers)
    {
        // The loss needs whole measurements while their panel is at hand.
        if (block.Columns > _chunkWidth || _pairs > _panelRows)
        {
            return null;
        }

        derivatives.Clear();
        var job = new PanelJob(this, block.Columns)
        {
            Measurements = derivatives,
            Weights = weights,
            Fit = fit,
            IsApplied = true,
        };
        return Gather(Run(job, block, workers), product);
    }

    public override bool TryFormAdjoint(Block<T> matrix, Workers workers)
    {
        // A*(d) is the Hermitian part of a*·diag(d)·b. Each worker forms some of its rows, so none needs an n×n sum.
        workers.Run(new FormingJob(this, matrix), (double)_a.Length * Order);
        return true;
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
    {
        measurements.Clear();
        for (int first = 0; first < weights.Length; first += _chunkWidth)
        {
            int width = Math.Min(_chunkWidth, weights.Length - first);
            var job = new PanelJob(this, width) { Measurements = measurements, Weights = weights.Slice(first, width) };
            Run(job, vectors.SliceColumns(first, width), workers);
        }
    }

    /// <summary>Some rows, or as many of them as there are.</summary>
    private ReadOnlyBlock<T> Panel(ReadOnlyMemory<T> matrix, int first, int rows) =>
        new(matrix.Span[(first * Order)..], Math.Min(rows, _halves.Length - first), Order);

    private void SetHalves(ReadOnlySpan<double> coefficients, int firstRow)
    {
        Span<double> halves = _halves.AsSpan(firstRow, coefficients.Length * _pairs);
        for (int row = 0; row < halves.Length; row++)
        {
            halves[row] = 0.5 * coefficients[row / _pairs];
        }
    }

    private int Run(PanelJob job, ReadOnlyBlock<T> block, Workers workers)
    {
        Dense.CopyAdjoint(block, _transposed.AsBlock(block.Columns, Order));
        return workers.Run(job, (job.IsApplied ? 4.0 : 2.0) * _a.Length * block.Columns);
    }

    /// <summary>Sums the workers' products, and returns the sum of their losses.</summary>
    private double Gather(int parts, Block<T> product)
    {
        Block<T> sum = _scratch[0].Sum.AsBlock(product.Columns, Order);
        double loss = _scratch[0].Loss;
        foreach (Scratch scratch in _scratch.AsSpan(1, parts - 1))
        {
            Dense.Add<T>(scratch.Sum.AsBlock(product.Columns, Order), sum);
            loss += scratch.Loss;
        }

        Dense.CopyAdjoint(sum, product);
        return loss;
    }

    private sealed record Scratch(Buffer<T> Left, Buffer<T> Right, Buffer<T> Sum)
    {
        public double Loss { get; set; }
    }
}
