using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Objectives;

/// <summary>The gradient of one online round, whatever X is. No value of f is known, so it reports 0.</summary>
internal sealed class GivenGradient(int order) : ObjectiveBase<double>(order)
{
    private readonly Buffer<int> _rows = new(), _columns = new();
    private readonly Buffer<double> _values = new(), _factor = new(), _scaledFactor = new(), _overlap = new();
    private int _entryCount, _rank;

    public override double LowerBound => double.NegativeInfinity;

    public override double? Scale => 1;

    public override double? GradientTrace => null;

    public override ObjectiveTraits Traits { get; } = new() { IsHermitian = true };

    public void Reserve(int entries, int rank)
    {
        _rows.Grow(entries);
        _columns.Grow(entries);
        _values.Grow(entries);
        _factor.Grow((long)Order * rank);
        _scaledFactor.Grow((long)Order * rank);
        _overlap.Grow((long)Order * rank);
    }

    public void Set(
        ReadOnlyBlock<double> factor,
        ReadOnlySpan<double> scales,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values)
    {
        LowRankPlusSparse.Validate(Order, rows, columns, values, factor, scales);
        Reserve(values.Length, scales.Length);
        (_entryCount, _rank) = (values.Length, scales.Length);
        rows.CopyTo(_rows.Span);
        columns.CopyTo(_columns.Span);
        values.CopyTo(_values.Span);
        Block<double> plain = _factor.AsBlock(Order, _rank), scaled = _scaledFactor.AsBlock(Order, _rank);
        for (int i = 0; i < Order && _rank > 0; i++)
        {
            factor.Row(i).CopyTo(plain.Row(i));
            TensorPrimitives.Multiply(factor.Row(i), scales, scaled.Row(i));
        }
    }

    internal override ObjectiveBase<double> CreateEstimator(int? batchSize, Random random) => this;

    internal override void Reserve(int threads)
    {
    }

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers) => 0;

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        CoordinateMap.Multiply(
            _rows.First(_entryCount), _columns.First(_entryCount), _values.First(_entryCount), block, product);
        Block<double> overlap = _overlap.AsBlock(block.Columns, _rank);
        Dense.AdjointTimes(block, _factor.AsBlock(Order, _rank), overlap);
        Dense.TimesAdjoint<double>(_scaledFactor.AsBlock(Order, _rank), overlap, product, beta: 1);
    }
}
