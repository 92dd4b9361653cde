using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore;

/// <summary>A view of X = V·diag(w)·V* + tail·(I − V·V*), where V has orthonormal columns.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public readonly ref struct FactoredMatrix<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Views the factors. Nothing is copied.</summary>
    public FactoredMatrix(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, double tail = 0)
    {
        Require.Length(weights.Length, vectors.Columns, nameof(weights));
        if (vectors.Columns > vectors.Rows)
        {
            throw new ArgumentException(
                $"There are {vectors.Columns} vectors of length {vectors.Rows}: each must be a column.",
                nameof(vectors));
        }

        Vectors = vectors;
        Weights = weights;
        Tail = tail;
    }

    /// <summary>V, n×r.</summary>
    public ReadOnlyBlock<T> Vectors { get; }

    /// <summary>w, the eigenvalue of each column of V. A solver keeps them descending.</summary>
    public ReadOnlySpan<double> Weights { get; }

    /// <summary>The eigenvalue of every other direction. It is 0 except under the paper's Algorithm 2.</summary>
    public double Tail { get; }

    /// <summary>n.</summary>
    public int Order => Vectors.Rows;

    /// <summary>r, which can be 0.</summary>
    public int Rank => Weights.Length;

    /// <summary>tr X.</summary>
    public double Trace => TensorPrimitives.Sum(Weights) + (Tail * (Order - Rank));

    /// <summary>One entry of X, in O(r).</summary>
    public T Entry(int row, int column)
    {
        ReadOnlySpan<T> left = Vectors.Row(row), right = Vectors.Row(column);
        T sum = Scalar.From<T>(row == column ? Tail : 0);
        for (int j = 0; j < left.Length; j++)
        {
            sum += Scalar.From<T>(Weights[j] - Tail) * left[j] * Scalar.Conjugate(right[j]);
        }

        return sum;
    }

    /// <summary>Refuses factors that no solver of this order could start from.</summary>
    internal static void ValidateStart(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, int order)
    {
        Require.Length(new FactoredMatrix<T>(vectors, weights).Order, order, nameof(vectors));
        Require.Finite(weights);
        if (!weights.IsEmpty && TensorPrimitives.Min(weights) < 0)
        {
            throw new ArgumentException("A weight is negative.", nameof(weights));
        }
    }
}
