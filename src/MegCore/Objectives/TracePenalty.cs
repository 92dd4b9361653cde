using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>f(X) = rest(X) + weight·tr X. Unlike a general linear term, it keeps the lower bound of the rest.</summary>
internal sealed class TracePenalty(ObjectiveBase<double> rest, double weight) : ObjectiveBase<double>(rest.Order, rest)
{
    // The rounding of one long sum would grow with its length, and pass for a change in f.
    private const int Stretch = 512;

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

    internal override IPreconditioner<double>? CreatePreconditioner(Workspace<double> work, int reservedRank)
    {
        IPreconditioner<double>? inner = rest.CreatePreconditioner(work, reservedRank);
        return inner is not null && Traits.BlockHeight is { } height
            ? new GaugePreconditioner(inner, height, 2 * weight, work)
            : inner;
    }

    /// <summary>Adds weight·block to the product, and returns Σ wⱼ·‖bⱼ‖² for the first columns b.</summary>
    private double AddWeighted(ReadOnlyBlock<double> block, Block<double> product, ReadOnlySpan<double> weights)
    {
        // Rows are too short to fill a register, so where they have no gaps they are taken together.
        bool isPacked = block.Stride == block.Columns && product.Stride == product.Columns;
        for (int i = 0; i < (isPacked ? 1 : Order); i++)
        {
            Span<double> sums = isPacked ? product.Elements : product.Row(i);
            TensorPrimitives.MultiplyAdd(isPacked ? block.Elements : block.Row(i), weight, sums, sums);
        }

        if (isPacked && weights.Length == block.Columns && weights is [double common, ..]
            && !weights.ContainsAnyExcept(common))
        {
            return common * SumOfSquares(block.Elements);
        }

        double trace = 0;
        for (int first = 0; first < Order && !weights.IsEmpty; first += Stretch)
        {
            double sum = 0;
            for (int i = first; i < Math.Min(Order, first + Stretch); i++)
            {
                ReadOnlySpan<double> row = block.Row(i);
                for (int j = 0; j < weights.Length; j++)
                {
                    sum += weights[j] * row[j] * row[j];
                }
            }

            trace += sum;
        }

        return trace;
    }

    private static double SumOfSquares(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int first = 0; first < values.Length; first += Stretch)
        {
            ReadOnlySpan<double> stretch = values.Slice(first, Math.Min(Stretch, values.Length - first));
            sum += Scalar.Dot(stretch, stretch);
        }

        return sum;
    }
}
