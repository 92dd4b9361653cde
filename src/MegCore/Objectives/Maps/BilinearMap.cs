using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>Measures Σ aᵀ·X·b over each run of p rows a and b of two dense matrices, which it borrows.</summary>
/// <remarks>
/// Memory traffic rules here, so each panel of rows serves the forward and the adjoint product at once.
/// </remarks>
internal sealed class BilinearMap : MeasurementMap<double>
{
    // A panel of each matrix fits in 512 KiB of cache, with room to spare.
    private const int PanelElements = 24_000;

    private readonly ReadOnlyMemory<double> _a, _b;
    private readonly int _pairs, _panelRows, _chunkWidth;

    // For each row: dᵢ/2, and its term in the measurement.
    private readonly double[] _halves, _terms;
    private readonly Buffer<double> _transposed;
    private Scratch[] _scratch = [];

    public BilinearMap(int order, int count, ReadOnlyMemory<double> a, ReadOnlyMemory<double> b)
        : base(order, count)
    {
        (_a, _b, _pairs) = (a, b, a.Length / order / count);
        _panelRows = Math.Clamp(PanelElements / order / 8 * 8, 16, 512);
        _chunkWidth = order <= Eigen.Workspace<double>.LargestDenseOrder ? order : 32;
        (_halves, _terms) = (new double[count * _pairs], new double[count * _pairs]);
        _transposed = new((long)_chunkWidth * order);
        Reserve(1);

        int length = _pairs * order;
        for (int i = 0; i < count; i++)
        {
            OfIdentity[i] = TensorPrimitives.Dot(a.Span.Slice(i * length, length), b.Span.Slice(i * length, length));
        }
    }

    private enum Pass
    {
        Measure,
        ApplyAdjoint,
        FormAdjoint,
    }

    public override void Reserve(int threads)
    {
        long panel = (long)_panelRows * _chunkWidth;
        while (_scratch.Length < threads)
        {
            _scratch = [.. _scratch, new(new(panel), new(panel), new((long)Order * _chunkWidth))];
        }
    }

    public override void SetCoefficients(ReadOnlySpan<double> coefficients)
    {
        for (int row = 0; row < _halves.Length; row++)
        {
            _halves[row] = 0.5 * coefficients[row / _pairs];
        }
    }

    public override void ApplyAdjoint(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        for (int first = 0; first < block.Columns; first += _chunkWidth)
        {
            int width = Math.Min(_chunkWidth, block.Columns - first);
            Dense.CopyAdjoint(block.SliceColumns(first, width), _transposed.AsBlock(width, Order));
            SumOverPanels(Pass.ApplyAdjoint, product.SliceColumns(first, width), workers);
        }
    }

    public override bool TryFormAdjoint(Block<double> matrix, Workers workers)
    {
        if (_chunkWidth == Order)
        {
            SumOverPanels(Pass.FormAdjoint, matrix, workers);
        }

        return _chunkWidth == Order;
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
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

    private void SumOverPanels(Pass pass, Block<double> sum, Workers workers)
    {
        int parts = workers.Run(new PanelJob(this, pass, sum.Columns, default), 4.0 * _a.Length * sum.Columns);
        sum.Clear();
        foreach (Scratch scratch in _scratch.AsSpan(0, parts))
        {
            Dense.Add<double>(scratch.Sum.AsBlock(Order, sum.Columns), sum);
        }
    }

    private sealed record Scratch(Buffer<double> Left, Buffer<double> Right, Buffer<double> Sum);

    private readonly ref struct PanelJob(BilinearMap map, Pass pass, int width, ReadOnlySpan<double> weights) : IJob
    {
        private readonly ReadOnlySpan<double> _weights = weights;

        public void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(map._halves.Length, part, parts);
            map._scratch[part].Sum.AsBlock(map.Order, width).Clear();
            for (int done = 0; done < count; done += map._panelRows)
            {
                RunPanel(first + done, Math.Min(map._panelRows, count - done), map._scratch[part]);
            }
        }

        private void RunPanel(int first, int rows, Scratch scratch)
        {
            int n = map.Order;
            ReadOnlyBlock<double> a = new(map._a.Span[(first * n)..], rows, n);
            ReadOnlyBlock<double> b = new(map._b.Span[(first * n)..], rows, n);
            Block<double> left = scratch.Left.AsBlock(rows, width), right = scratch.Right.AsBlock(rows, width);
            Block<double> sum = scratch.Sum.AsBlock(n, width);
            ReadOnlySpan<double> halves = map._halves.AsSpan(first, rows);
            if (pass == Pass.FormAdjoint)
            {
                // A*(d) is the symmetric part of aᵀ·diag(d)·b.
                Dense.ScaleRows(b, halves, right);
                Dense.AdjointTimes(a, right, sum, 2, 1);
                return;
            }

            Dense.TimesAdjoint(a, map._transposed.AsBlock(width, n), left);
            Dense.TimesAdjoint(b, map._transposed.AsBlock(width, n), right);
            if (pass == Pass.Measure)
            {
                AddTerms(left, right, map._terms.AsSpan(first, rows));
                return;
            }

            // A*(d)·W = bᵀ·diag(d/2)·a·W + aᵀ·diag(d/2)·b·W
            Dense.ScaleRows(left, halves, left);
            Dense.ScaleRows(right, halves, right);
            Dense.AdjointTimes(b, left, sum, 1, 1);
            Dense.AdjointTimes(a, right, sum, 1, 1);
        }

        private void AddTerms(Block<double> left, Block<double> right, Span<double> terms)
        {
            for (int row = 0; row < terms.Length; row++)
            {
                TensorPrimitives.Multiply(left.Row(row), _weights, left.Row(row));
                terms[row] += TensorPrimitives.Dot<double>(left.Row(row), right.Row(row));
            }
        }
    }
}
