using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>Lets the solver treat a user's objective as it does its own. It leaves the solver's threads idle.</summary>
internal sealed class UserObjective<T>(IObjective<T> objective) : ObjectiveBase<T>(objective.Order)
    where T : unmanaged, INumberBase<T>
{
    // Enough draws to tame the noise of most samplers, where the number of terms is unknown.
    private const int DefaultBatchSize = 128;

    private (int BatchSize, Random Random)? Sampling { get; init; }

    public override double LowerBound => objective.LowerBound;

    public override double? Scale => objective.Scale;

    public override double? RoundingScale => objective.RoundingScale;

    public override double? GradientTrace => Sampling is null ? objective.GradientTrace : null;

    public override ObjectiveTraits Traits { get; } = objective.Traits ?? ObjectiveTraits.None;

    internal override ObjectiveBase<T> UserTerm => this;

    internal override double BatchesPerPass => Math.Max(1, Traits.MeasurementCount / Sampling?.BatchSize ?? 1);

    internal override ObjectiveBase<T>? CreateEstimator(int? batchSize, Random random) =>
        objective is IStochasticObjective<T>
            ? new UserObjective<T>(objective) { Sampling = (batchSize ?? DefaultBatchSize, random) }
            : null;

    internal override IPreconditioner<T>? CreatePreconditioner(Workspace<T> work, int reservedRank) =>
        objective.CreatePreconditioner(reservedRank);

    internal override void Reserve(int threads)
    {
    }

    internal override double Evaluate(FactoredMatrix<T> x, Workers workers) => Sampling is var (batchSize, random)
        ? ((IStochasticObjective<T>)objective).Sample(x, batchSize, random)
        : LastValue = objective.Evaluate(x);

    internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers)
    {
        product.Clear();
        objective.ApplyGradient(block, product);
    }

    internal override double? TryEvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers)
    {
        product.Clear();
        return objective.TryEvaluateAndApply(block, weights, product) is { } value ? LastValue = value : null;
    }

    internal override bool TryFormGradient(Block<T> gradient, double tolerance, Workers workers) =>
        Sampling is null && objective.TryFormGradient(gradient, tolerance);
}
