using System.Numerics;

namespace MegCore.Problems;

/// <summary>An X = V·diag(w)·V* that outlives its solver.</summary>
internal sealed class StoredMatrix<T>(int order, T[] vectors, double[] weights) : IWarmStart<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Copies V and w.</summary>
    public StoredMatrix(FactoredMatrix<T> x)
        : this(x.Order, x.Vectors.ToArray(), x.Weights.ToArray())
    {
    }

    public bool IsProvisional { get; init; }

    public FactoredMatrix<T> View => new(new(vectors, order, weights.Length), weights);

    public void ApplyTo(Solver<T> solver) => solver.WarmStart(new(vectors, order, weights.Length), weights);
}
