using System.Numerics;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>Lets the engine treat a user's objective as it does its own.</summary>
internal sealed class UserObjective<T>(IObjective<T> objective, Func<FactoredMatrix<T>, double>? sample = null)
    : ObjectiveBase<T>(objective.Order)
    where T : unmanaged, INumberBase<T>
{
    public override double LowerBound => objective.LowerBound;

    public override double? Scale => objective.Scale;

    public override double? GradientTrace => sample is null ? objective.GradientTrace : null;

    internal override bool HasUserCode => true;

    internal override ObjectiveBase<T>? CreateEstimator(int? batchSize, Random random) =>
        objective is IStochasticObjective<T> stochastic
            ? new UserObjective<T>(objective, x => stochastic.Sample(x, batchSize ?? 128, random))
            : null;

    internal override void Reserve(int threads)
    {
    }

    internal override double Evaluate(FactoredMatrix<T> x, Workers workers) =>
        sample is null ? objective.Evaluate(x) : sample(x);

    internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers)
    {
        product.Clear();
        objective.ApplyGradient(block, product);
    }
}
