using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Solvers.Methods;

namespace MegCore.Solvers;

/// <summary>Puts a feasible starting point in place, without calling the objective.</summary>
internal sealed class Starter<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<T> _coordinates = position.Work.DeclareSmallMatrix();
    private readonly Buffer<T> _gram = position.Work.DeclareSmallMatrix();
    private readonly Buffer<double> _weights = position.Work.DeclareSpectrum();

    /// <summary>Random vectors of equal weight, in a block with room for <paramref name="capacity"/> of them.</summary>
    public void PlaceRandom(int rank, int capacity)
    {
        Iterate<T> x = position.Current;
        _work.Arena.Reserve(_work.WidthFor(capacity));
        x.Reshape(rank, _work.WidthFor(capacity));
        _work.Random.Fill(x.Block);
        _work.Orthonormalizer.Orthonormalize(x.Block);
        x.Weights.Fill(position.Constraint.Trace / rank);
    }

    /// <summary>τ·e₁·e₁*.</summary>
    public void PlaceOnAxis(IMethod method)
    {
        Iterate<T> x = position.Current;
        x.Reshape(method.RankOfWarmStart(1), _work.WidthFor(method.RankOfWarmStart(1)));
        Dense.SetIdentity(x.Block);
        x.Weights.Clear();
        x.Weights[0] = position.Constraint.Trace;
        method.Adopt();
    }

    /// <summary>
    /// V·diag(w)·V* for any V, cut to the rank that the method takes and scaled to a feasible trace. If it is
    /// refused, the current X stays. The arguments may be views of the current X.
    /// </summary>
    public void Place(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, IMethod method)
    {
        Validate(vectors, weights, _work.Order);
        int width = _work.WidthFor(Math.Max(weights.Length, method.RankOfWarmStart(weights.Length)));
        _work.Arena.Reserve(width);
        Iterate<T> basis = position.Trial;
        basis.Reshape(0, width);
        vectors.CopyTo(basis.Block.SliceColumns(0, weights.Length));
        _work.Random.Fill(basis.Block.SliceColumns(weights.Length, width - weights.Length));
        _work.Orthonormalizer.Orthonormalize(basis.Block);

        Span<double> eigenvalues = Diagonalize(basis.Block, vectors, weights);
        int rank = method.RankOfWarmStart(eigenvalues.IndexOf(0.0) is >= 0 and int count ? count : width);
        double trace = TensorPrimitives.Sum<double>(eigenvalues[..rank]), allowed = position.Constraint.Trace;
        if (trace == 0 && !position.Constraint.IsBound)
        {
            throw new ArgumentException(
                "The warm start is zero, so it cannot be scaled to the trace.", nameof(weights));
        }

        Iterate<T> x = position.Current;
        x.Reshape(rank, _work.WidthFor(rank));
        _work.Tall.Combine(basis.Block, _work.DenseEigensolver.Vectors.SliceRows(0, x.Width), x.Block);
        eigenvalues[..rank].CopyTo(x.Weights);
        if (!position.Constraint.IsBound || trace > allowed)
        {
            TensorPrimitives.Divide(x.Weights, trace, x.Weights);
            TensorPrimitives.Multiply(x.Weights, allowed, x.Weights);
        }

        _work.Space.ForgetMove();
        method.Adopt();
    }

    public static void Validate(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, int order)
    {
        Require.Length(new FactoredMatrix<T>(vectors, weights).Order, order, nameof(vectors));
        Require.Finite(weights);
        if (!weights.IsEmpty && TensorPrimitives.Min(weights) < 0)
        {
            throw new ArgumentException("A weight is negative.", nameof(weights));
        }
    }

    /// <summary>The eigenvalues of V·diag(w)·V*, descending, given a basis Q of a space that holds V.</summary>
    private Span<double> Diagonalize(ReadOnlyBlock<T> basis, ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights)
    {
        // With C = V*·Q, the matrix is C*·diag(w)·C in that basis.
        int width = basis.Columns;
        Block<T> both = _coordinates.AsBlock(2 * weights.Length, width), negated = _gram.AsBlock(width, width);
        Block<T> plain = both.SliceRows(0, weights.Length), weighted = both.SliceRows(weights.Length, weights.Length);
        _work.Tall.Inner(vectors, basis, plain);
        Dense.ScaleRows(plain, weights, weighted);
        Dense.AdjointTimes<T>(plain, weighted, negated, -1);
        if (!double.IsFinite(Scalar.LargestPart<T>(negated.Elements) * width))
        {
            throw new ArgumentException("The vectors are not finite, or their products overflow.", nameof(vectors));
        }

        _work.DenseEigensolver.FindPairs(negated, width);
        Span<double> eigenvalues = _weights.First(width);
        TensorPrimitives.Negate(_work.DenseEigensolver.Values, eigenvalues);
        double rounding = 8 * width * Scalar.Epsilon * eigenvalues[0];
        for (int j = 0; j < width; j++)
        {
            eigenvalues[j] = j < weights.Length && eigenvalues[j] > rounding ? eigenvalues[j] : 0;
        }

        return eigenvalues;
    }
}
