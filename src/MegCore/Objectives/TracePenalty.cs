using System.Numerics.Tensors;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>f(X) = rest(X) + weight·tr X. Unlike a general linear term, it keeps the lower bound of the rest.</summary>
internal sealed class TracePenalty(ObjectiveBase<double> rest, double weight) : ObjectiveBase<double>(rest.Order, rest)
{
    public override double LowerBound => rest.LowerBound;

    public override double? Scale => rest.Scale;

    public override double? GradientTrace => rest.GradientTrace + (weight * Order);

    internal override bool HasUserCode => rest.HasUserCode;

    internal override int? Split => rest.Split;

    internal override double MeasurementCount => rest.MeasurementCount;

    internal override double Density => rest.Density;

    internal override double BatchesPerPass => rest.BatchesPerPass;

    internal override ObjectiveBase<double>? CreateEstimator(int? batchSize, Random random) =>
        rest.CreateEstimator(batchSize, random) is { } estimator ? new TracePenalty(estimator, weight) : null;

    internal override void Reserve(int threads) => rest.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers) =>
        rest.Evaluate(x, workers) + (weight * x.Trace);

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        rest.ApplyGradient(block, product, workers);
        for (int i = 0; i < Order; i++)
        {
            TensorPrimitives.MultiplyAdd(block.Row(i), weight, product.Row(i), product.Row(i));
        }
    }
}
