using System.Numerics;

namespace MegCore.Problems;

/// <summary>An X = V·diag(w)·V* that outlives its solver.</summary>
internal sealed class StoredMatrix<T>(int order, T[] vectors, double[] weights) : IWarmStart<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Copies X.</summary>
    public StoredMatrix(FactoredMatrix<T> x)
        : this(x.Order, x.Vectors.ToArray(), x.Weights.ToArray()) => Tail = x.Tail;

    public bool IsProvisional { get; init; }

    /// <summary>A start leaves it out.</summary>
    public double Tail { get; init; }

    public FactoredMatrix<T> View => new(new(vectors, order, weights.Length), weights, Tail);

    public void ApplyTo(Solver<T> solver) => solver.WarmStart(new(vectors, order, weights.Length), weights);
}
