using System.Numerics;
using MegCore.Memory;
using MegCore.Objectives;

namespace MegCore.Mpi.Sharding;

/// <summary>The sum of every process's share, as process 0 sees it. Or the sum of their estimators.</summary>
internal sealed class ShardedObjective<T>(Exchange<T> exchange, SumOfShares sum, int subject = 0, double batches = 1)
    : ObjectiveBase<T>(sum.Order, exchange.Shard.Share)
    where T : unmanaged, INumberBase<T>
{
    private double? _gradientTrace;
    private double _roundingScale;
    private bool _canForm = true;

    public override double LowerBound =>
        IsEstimate ? double.NegativeInfinity : sum.OthersLowerBound + (exchange.Shard.Share?.LowerBound ?? 0);

    public override double? Scale =>
        IsEstimate ? null : sum.OthersScale + (exchange.Shard.Share is { } own ? own.Scale : 0);

    public override double? GradientTrace => _gradientTrace;

    public override double? RoundingScale => _roundingScale;

    public override ObjectiveTraits Traits => sum.Traits;

    internal override CurvatureKind Curvature => sum.Curvature;

    internal override ObjectiveBase<T>? UserTerm => sum.HasUserTerm ? this : null;

    internal override double BatchesPerPass => batches;

    private bool IsEstimate => subject > 0;

    internal override ObjectiveBase<T>? CreateEstimator(int? batchSize, Random random)
    {
        int next = exchange.Shard.NextSubject;
        var request = new Request(Verb.CreateEstimator)
        {
            BatchSize = batchSize is { } size ? ((size - 1) / sum.Holders) + 1 : 0,
            Seed = random.Next(),
        };
        Tally sums = exchange.Ask(request, default, [], default, Workers.CallingThread);
        return sums.Refusals > 0
            ? null
            : new ShardedObjective<T>(exchange, sum, next, sums.BatchesPerPass / sum.Holders);
    }

    // Each request says how many threads the solver has, and each shard then makes room.
    internal override void Reserve(int threads) => exchange.Shard.Share?.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<T> x, Workers workers) =>
        Keep(exchange.Ask(new(Verb.Evaluate, subject, Tail: x.Tail), x.Vectors, x.Weights, default, workers));

    internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers) =>
        exchange.Ask(new(Verb.Apply, subject), block, [], product, workers);

    internal override double? TryEvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers) =>
        exchange.Ask(new(Verb.EvaluateAndApply, subject), block, weights, product, workers) is { Refusals: 0 } sums
            ? Keep(sums)
            : null;

    internal override void MeasureCurvature(ReadOnlyBlock<T> block, Block<T> result, Workers workers) =>
        exchange.Ask(new(Verb.MeasureCurvature, subject), block, [], result, workers);

    // A share that has no fast way now will have none later, and to ask costs a sum of n×n.
    internal override bool TryFormGradient(Block<T> gradient, double tolerance, Workers workers) => _canForm =
        _canForm && exchange.Ask(new(Verb.FormGradient, subject), default, [], gradient, workers).Refusals == 0;

    private double Keep(in Tally sums)
    {
        _gradientTrace = double.IsNaN(sums.GradientTrace) ? null : sums.GradientTrace;
        _roundingScale = sums.RoundingScale;
        return LastValue = sums.Value;
    }
}
