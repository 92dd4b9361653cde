using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>f(X) = rest(X) + weight·tr X. Unlike a general linear term, it keeps the lower bound of the rest.</summary>
internal sealed class TracePenalty(ObjectiveBase<double> rest, double weight) : ObjectiveBase<double>(rest.Order, rest)
{
    public override double LowerBound => rest.LowerBound;

    public override double? Scale => rest.Scale;

    public override double? GradientTrace => rest.GradientTrace + (weight * Order);

    public override double? RoundingScale => rest.RoundingScale;

    public override ObjectiveTraits Traits => rest.Traits;

    internal override double BatchesPerPass => rest.BatchesPerPass;

    internal override ObjectiveBase<double>? CreateEstimator(int? batchSize, Random random) =>
        rest.CreateEstimator(batchSize, random) is { } estimator ? new TracePenalty(estimator, weight) : null;

    internal override void Reserve(int threads) => rest.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers) =>
        rest.Evaluate(x, workers) + (weight * x.Trace);

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        rest.ApplyGradient(block, product, workers);
        AddWeighted(block, product, []);
    }

    internal override double? TryEvaluateAndApply(
        ReadOnlyBlock<double> block, ReadOnlySpan<double> weights, Block<double> product, Workers workers) =>
        rest.TryEvaluateAndApply(block, weights, product, workers) + (weight * AddWeighted(block, product, weights));

    internal override IPreconditioner<double>? CreatePreconditioner(Workspace<double> work, int reservedRank) =>
        rest.CreatePreconditioner(work, reservedRank);

    /// <summary>Adds weight·block to the product, and returns Σ wⱼ·‖bⱼ‖² for the first columns b.</summary>
    private double AddWeighted(ReadOnlyBlock<double> block, Block<double> product, ReadOnlySpan<double> weights)
    {
        double trace = 0;
        for (int i = 0; i < Order; i++)
        {
            ReadOnlySpan<double> row = block.Row(i);
            TensorPrimitives.MultiplyAdd(row, weight, product.Row(i), product.Row(i));
            double sum = 0;
            for (int j = 0; j < weights.Length; j++)
            {
                sum += weights[j] * row[j] * row[j];
            }

            trace += sum;
        }

        return trace;
    }
}
