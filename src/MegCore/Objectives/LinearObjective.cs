using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore;

/// <summary>f(X) = ⟨C, X⟩ = Σ Cᵢⱼ·Xᵢⱼ for a fixed C, alone or added to another objective.</summary>
public sealed class LinearObjective : ObjectiveBase<double>
{
    private const int ChunkWidth = 64;

    private readonly LowRankPlusSparse _cost;
    private readonly ObjectiveBase<double>? _rest;
    private readonly EntryMap _entries;
    private readonly double[] _values, _samples, _factor, _scales;
    private readonly Buffer<double> _overlap;
    private readonly double _sparseTrace, _lowRankTrace;

    /// <summary>Creates ⟨C, X⟩ + rest(X).</summary>
    public LinearObjective(LowRankPlusSparse cost, IObjective<double>? rest = null)
        : base((cost ?? throw new ArgumentNullException(nameof(cost))).Order, rest)
    {
        Require.Length(rest?.Order ?? Order, Order, nameof(rest));
        _cost = cost;
        _rest = rest is null ? null : From(rest);
        _entries = new EntryMap(Order, cost.Rows, cost.Columns);
        (_values, _samples) = (new double[_entries.Count], new double[_entries.Count]);
        (_factor, _scales) = (cost.Factor, cost.Scales);
        _overlap = new((long)_scales.Length * ChunkWidth);
        _entries.Arrange(cost.Values, _values);
        _entries.SetCoefficients(_values);
        _sparseTrace = Scalar.Dot<double>(_values, _entries.OfIdentity);
        _lowRankTrace = _factor.Select((u, i) => _scales[i % _scales.Length] * u * u).Sum();
    }

    /// <inheritdoc/>
    public override double LowerBound => double.NegativeInfinity;

    /// <inheritdoc/>
    public override double? Scale => _rest?.Scale;

    /// <inheritdoc/>
    public override double? GradientTrace => _sparseTrace + _lowRankTrace + (_rest is null ? 0 : _rest.GradientTrace);

    internal override bool IsLinear => _rest is null;

    internal override bool HasUserCode => _rest?.HasUserCode ?? false;

    internal override double BatchesPerPass => _rest?.BatchesPerPass ?? 1;

    private ReadOnlyBlock<double> Factor => new(_factor, Order, _scales.Length);

    /// <summary>The fixed term is taken whole, and only the rest is sampled.</summary>
    internal override ObjectiveBase<double>? CreateEstimator(int? batchSize, Random random) =>
        _rest is null ? this
        : _rest.CreateEstimator(batchSize, random) is { } rest ? new LinearObjective(_cost, rest)
        : null;

    internal override void Reserve(int threads) => _rest?.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers)
    {
        _entries.Measure(x, _samples, workers);
        double value = Scalar.Dot<double>(_values, _samples) + (x.Tail * _lowRankTrace);

        // ⟨U·diag(s)·Uᵀ, X⟩ = Σ sᵢ·(wⱼ − tail)·(uᵢᵀ·vⱼ)² + tail·tr(U·diag(s)·Uᵀ)
        for (int first = 0; first < x.Rank; first += ChunkWidth)
        {
            Block<double> overlap = Overlap(x.Vectors, first);
            for (int i = 0; i < overlap.Rows; i++)
            {
                for (int j = 0; j < overlap.Columns; j++)
                {
                    value += _scales[i] * (x.Weights[first + j] - x.Tail) * overlap[i, j] * overlap[i, j];
                }
            }
        }

        return value + (_rest?.Evaluate(x, workers) ?? 0);
    }

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        _rest?.ApplyGradient(block, product, workers);
        for (int first = 0; first < block.Columns; first += ChunkWidth)
        {
            Block<double> coefficients = Overlap(block, first);
            Dense.ScaleRows(coefficients, _scales, coefficients);
            _entries.ApplyAdjoint(
                block.SliceColumns(first, coefficients.Columns),
                product.SliceColumns(first, coefficients.Columns),
                workers,
                Factor,
                coefficients,
                accumulate: _rest is not null);
        }
    }

    /// <summary>Uᵀ times the chunk of columns that starts at <paramref name="first"/>.</summary>
    private Block<double> Overlap(ReadOnlyBlock<double> block, int first)
    {
        Block<double> overlap = _overlap.AsBlock(_scales.Length, Math.Min(ChunkWidth, block.Columns - first));
        Dense.AdjointTimes(Factor, block.SliceColumns(first, overlap.Columns), overlap);
        return overlap;
    }
}
