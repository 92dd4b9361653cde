using System.Numerics;
using System.Numerics.Tensors;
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

    // The diagonal of the Gram matrix, split between the real and the imaginary parts.
    private readonly T[] _gramDiagonal;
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

        // Complex products are left to BLAS, where the arithmetic takes longer than the reading.
        Traits =
            new() { IsMemoryBound = typeof(T) == typeof(double), ProductCost = (IsQuadratic ? 2.0 : 4.0) * a.Length };

        _gramDiagonal = new T[order];
        Gains = new(Inspect());
    }

    public override CurvatureKind Curvature => CurvatureKind.Gram;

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

    public override double EvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Fit fit, Span<double> derivatives, Block<T> product,
        Workers workers)
    {
        // The loss needs whole measurements while their panel is at hand.
        if (block.Columns > _chunkWidth || _pairs > _panelRows)
        {
            return base.EvaluateAndApply(block, weights, fit, derivatives, product, workers);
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
        matrix.Clear();
        workers.Run(new FormingJob(this, _a, _b, matrix), (double)_a.Length * Order);
        return true;
    }

    /// <summary>Σ ‖b‖²·a*·a + ‖a‖²·b*·b over the rows, or its diagonal if the result has one column.</summary>
    public override void MeasureCurvature(ReadOnlyBlock<T> block, Block<T> result, Workers workers)
    {
        result.Clear();
        if (result.Columns < Order)
        {
            ReadOnlySpan<T> diagonal = _gramDiagonal;
            for (int i = 0; i < Order; i++)
            {
                result[i, 0] = Scalar.From<T>(TensorPrimitives.Sum(diagonal.Slice(i, 1).Reals()));
            }
        }
        else
        {
            AddGram(_a, _b, result, workers);
            if (!IsQuadratic)
            {
                AddGram(_b, _a, result, workers);
            }
        }

        // If a is b, the two terms are one, and they move together, which doubles the curvature of each.
        TensorPrimitives.Multiply(result.Elements.Reals(), IsQuadratic ? 4 : 1, result.Elements.Reals());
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

    /// <summary>Finds A(I) and the diagonal of the Gram matrix, and returns the gains, all in one pass.</summary>
    private double[] Inspect()
    {
        double[] gains = new double[Count];
        Span<double> diagonal = _gramDiagonal.AsSpan().Reals(), scaled = _transposed.First(Order).Reals();
        for (int row = 0; row < _halves.Length; row++)
        {
            ReadOnlySpan<double> a = Panel(_a, row, 1).Elements.Reals(), b = Panel(_b, row, 1).Elements.Reals();
            double left = Scalar.Norm(a), right = IsQuadratic ? left : Scalar.Norm(b);
            OfIdentity[row / _pairs] += Scalar.Dot(a, b);
            gains[row / _pairs] = double.Hypot(gains[row / _pairs], left * right);
            AddSquares(a, right, scaled, diagonal);
            AddSquares(IsQuadratic ? [] : b, left, scaled, diagonal);
        }

        return gains;

        static void AddSquares(ReadOnlySpan<double> values, double scale, Span<double> scaled, Span<double> sum)
        {
            TensorPrimitives.Multiply(values, scale, scaled = scaled[..values.Length]);
            TensorPrimitives.MultiplyAdd(scaled, scaled, sum[..values.Length], sum);
        }
    }

    private void AddGram(ReadOnlyMemory<T> vectors, ReadOnlyMemory<T> partners, Block<T> result, Workers workers)
    {
        for (int row = 0; row < _halves.Length; row++)
        {
            ReadOnlySpan<T> partner = Panel(partners, row, 1).Elements;
            _halves[row] = 0.5 * Scalar.Dot(partner, partner);
        }

        workers.Run(new FormingJob(this, vectors, vectors, result), (double)_a.Length * Order);
    }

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
