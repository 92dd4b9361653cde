using System.Numerics;

namespace MegCore.Corpus.Objectives;

/// <summary>A built-in objective, with only what any user's objective could say in the first release.</summary>
internal sealed class Plain<T>(IObjective<T> inner) : IObjective<T>
    where T : unmanaged, INumberBase<T>
{
    public int Order => inner.Order;

    public double LowerBound => inner.LowerBound;

    public double? Scale => inner.Scale;

    public double Evaluate(FactoredMatrix<T> x) => inner.Evaluate(x);

    public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product) => inner.ApplyGradient(block, product);
}
