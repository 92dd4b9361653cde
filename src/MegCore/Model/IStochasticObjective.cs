using System.Numerics;

namespace MegCore;

/// <summary>An objective whose gradient can be estimated at a fraction of its cost.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public interface IStochasticObjective<T> : IObjective<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Draws an unbiased estimate of ∇f(X). Until the next sample or evaluation,
    /// <see cref="IObjective{T}.ApplyGradient"/> multiplies by that estimate.
    /// </summary>
    /// <param name="x">X. Its memory is valid during this call only.</param>
    /// <param name="batchSize">The number of independent draws to average.</param>
    /// <param name="random">Derives from the solver's seed.</param>
    /// <returns>A finite estimate of f(X). It is reported, and guides the step size if none is given.</returns>
    double Sample(FactoredMatrix<T> x, int batchSize, Random random);
}
