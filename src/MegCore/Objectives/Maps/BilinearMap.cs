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
    // A panel of each matrix fits in 512 KiB of cache, with room to spare.
    private const int PanelBytes = 192_000;

    // Forming is bound by arithmetic, which is fastest on tall panels.
    private const int FormingRows = 256;

    private readonly ReadOnlyMemory<T> _a, _b;
    private readonly int _pairs, _panelRows, _chunkWidth;

    // For each row: dᵢ/2, and its term in the measurement.
    private readonly double[] _halves, _terms;
    private readonly Buffer<T> _transposed;
    private Scratch[] _scratch = [];

    public BilinearMap(int order, int count, ReadOnlyMemory<T> a, ReadOnlyMemory<T> b)
        : base(order, count)
    {
        (_a, _b, _pairs) = (a, b, a.Length / order / count);
        _panelRows = Math.Clamp(PanelBytes / Unsafe.SizeOf<T>() / order / 8 * 8, 16, 512);
        _chunkWidth = order > 4096 ? 32 : Math.Min(order, 256);
        (_halves, _terms) = (new double[count * _pairs], new double[count * _pairs]);
        _transposed = new((long)_chunkWidth * order);
        Reserve(1);

        int length = _pairs * order;
        for (int i = 0; i < count; i++)
        {
            OfIdentity[i] = Scalar.Dot(a.Span.Slice(i * length, length), b.Span.Slice(i * length, length));
        }
    }

    private enum Pass
    {
        Measure,
        ApplyAdjoint,
    }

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

    public override void SetCoefficients(ReadOnlySpan<double> coefficients)
    {
        for (int row = 0; row < _halves.Length; row++)
        {
            _halves[row] = 0.5 * coefficients[row / _pairs];
        }
    }

    public override void ApplyAdjoint(ReadOnlyBlock<T> block, Block<T> product, Workers workers)
    {
        for (int first = 0; first < block.Columns; first += _chunkWidth)
        {
            int width = Math.Min(_chunkWidth, block.Columns - first);
            Dense.CopyAdjoint(block.SliceColumns(first, width), _transposed.AsBlock(width, Order));
            SumOverPanels(product.SliceColumns(first, width), workers);
        }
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
        Array.Clear(_terms);
        for (int first = 0; first < weights.Length; first += _chunkWidth)
        {
            int width = Math.Min(_chunkWidth, weights.Length - first);
            Dense.CopyAdjoint(vectors.SliceColumns(first, width), _transposed.AsBlock(width, Order));
            workers.Run(new PanelJob(this, Pass.Measure, width, weights.Slice(first, width)), 2.0 * _a.Length * width);
        }

        measurements.Clear();
        for (int row = 0; row < _terms.Length; row++)
        {
            measurements[row / _pairs] += _terms[row];
        }
    }

    private ReadOnlyBlock<T> Panel(ReadOnlyMemory<T> matrix, int first, int rows) =>
        new(matrix.Span[(first * Order)..], rows, Order);

    private void SumOverPanels(Block<T> sum, Workers workers)
    {
        var job = new PanelJob(this, Pass.ApplyAdjoint, sum.Columns, default);
        int parts = workers.Run(job, 4.0 * _a.Length * sum.Columns);
        sum.Clear();
        foreach (Scratch scratch in _scratch.AsSpan(0, parts))
        {
            Dense.Add<T>(scratch.Sum.AsBlock(Order, sum.Columns), sum);
        }
    }

    private sealed record Scratch(Buffer<T> Left, Buffer<T> Right, Buffer<T> Sum);
}
