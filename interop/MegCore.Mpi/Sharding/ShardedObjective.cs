using System.Numerics;
using MegCore.Memory;

namespace MegCore.Mpi.Sharding;

/// <summary>The sum of every rank's share, as rank 0 sees it. Or the sum of their estimators.</summary>
internal sealed class ShardedObjective<T>(Exchange<T> exchange, Traits traits, int subject = 0, double batches = 1)
    : ObjectiveBase<T>(traits.Order, exchange.Shard.Share)
    where T : unmanaged, INumberBase<T>
{
    private double? _gradientTrace;
    private bool _canForm = true;

    public override double LowerBound =>
        IsEstimate ? double.NegativeInfinity : traits.OthersLowerBound + (exchange.Shard.Share?.LowerBound ?? 0);

    public override double? Scale =>
        IsEstimate ? null : traits.OthersScale + (exchange.Shard.Share is { } own ? own.Scale : 0);

    public override double? GradientTrace => _gradientTrace;

    internal override bool HasUserCode => traits.HasUserCode;

    internal override bool IsLinear => traits.IsLinear;

    internal override int? Split => traits.Split;

    internal override double MeasurementCount => traits.MeasurementCount;

    internal override double Density => traits.Density;

    internal override bool IsBarrier => traits.IsBarrier;

    internal override bool IsStreamed => traits.IsStreamed;

    internal override double BatchesPerPass => batches;

    private bool IsEstimate => subject > 0;

    internal override ObjectiveBase<T>? CreateEstimator(int? batchSize, Random random)
    {
        int next = exchange.Shard.NextSubject;
        var request = new Request(Verb.CreateEstimator)
        {
            BatchSize = batchSize is { } size ? ((size - 1) / traits.Holders) + 1 : 0,
            Seed = random.Next(),
        };
        Tally sums = exchange.Ask(request, default, [], default, Workers.CallingThread);
        return sums.Refusals > 0
            ? null
            : new ShardedObjective<T>(exchange, traits, next, sums.BatchesPerPass / traits.Holders);
    }

    // Each request says how many threads the solver has, and each shard then makes room.
    internal override void Reserve(int threads) => exchange.Shard.Share?.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<T> x, Workers workers) =>
        Keep(exchange.Ask(new(Verb.Evaluate, subject, Tail: x.Tail), x.Vectors, x.Weights, default, workers));

    internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers) =>
        exchange.Ask(new(Verb.Apply, subject), block, [], product, workers);

    internal override double? TryEvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers) =>
        Keep(exchange.Ask(new(Verb.EvaluateAndApply, subject), block, weights, product, workers));

    // A share that has no fast way now will have none later, and to ask costs a sum of n×n.
    internal override bool TryFormGradient(Block<T> gradient, Workers workers) => _canForm =
        _canForm && exchange.Ask(new(Verb.FormGradient, subject), default, [], gradient, workers).Refusals == 0;

    private double Keep(in Tally sums)
    {
        _gradientTrace = sums.UnknownTraces > 0 ? null : sums.GradientTrace;
        return sums.Value;
    }
}
