using System.Numerics;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>Lets the engine treat a user's objective as it does its own.</summary>
internal sealed class UserObjective<T>(IObjective<T> objective) : ObjectiveBase<T>(objective.Order)
    where T : unmanaged, INumberBase<T>
{
    public override double LowerBound => objective.LowerBound;

    public override double? Scale => objective.Scale;

    public override double? GradientTrace => objective.GradientTrace;

    internal override bool HasUserCode => true;

    internal override void Reserve(int threads)
    {
    }

    internal override double Evaluate(FactoredMatrix<T> x, Workers workers) => objective.Evaluate(x);

    internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers)
    {
        product.Clear();
        objective.ApplyGradient(block, product);
    }
}
