using System.Numerics;
using MegCore.Eigen;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>The map from X and a gradient to the next X, in which the paper's two algorithms differ.</summary>
internal interface IUpdate<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Turns a random X into a better X₀, if the algorithm knows one.</summary>
    void ImproveColdStart(Iterate<T> x);

    /// <summary>Takes X as X₁, where every eigenvalue is at least <paramref name="floor"/>.</summary>
    void Start(FactoredMatrix<T> x, double floor);

    /// <summary>The trace that a step moves however short it is.</summary>
    double MassMovedAnyway(FactoredMatrix<T> x, long step);

    void Propose(IReadOnlyIterate<T> x, IOperator<T> gradient, long step, double stepSize, Iterate<T> next);

    /// <summary>The last proposal is about to become the current X.</summary>
    void Commit();
}
