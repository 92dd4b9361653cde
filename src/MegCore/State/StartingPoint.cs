using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.State;

/// <summary>Writes a feasible starting point to an iterate. It never evaluates the objective.</summary>
internal sealed class StartingPoint<T>(Workspace<T> work, TraceConstraint constraint)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _span = work.DeclareBlock();
    private readonly Buffer<T> _coordinates = work.DeclareSmallMatrix(), _gram = work.DeclareSmallMatrix();
    private readonly Buffer<double> _weights = work.DeclareSpectrum();

    /// <summary>Random vectors of equal weight, in a block with room for <paramref name="capacity"/> of them.</summary>
    public void SetRandom(Iterate<T> x, int rank, int capacity)
    {
        work.Arena.Reserve(work.WidthFor(capacity));
        x.Reshape(rank, work.WidthFor(capacity));
        work.Random.Fill(x.EditBasis());
        work.Orthonormalizer.Orthonormalize(x.EditBasis());
        x.EditWeights().Fill(constraint.Trace / rank);
    }

    /// <summary>
    /// The spectral start: roughly the lowest eigenvectors of the gradient at X = 0, each weighted by how far it lies
    /// below the first one left out. Guards that stand out as well join them. It fails if the spectrum is flat.
    /// </summary>
    public bool TrySetSpectral(
        Iterate<T> x, int rank, int mostRank, IOperator<T> gradient, BlockEigensolver<T> eigensolver)
    {
        x.Reshape(rank, work.WidthFor(rank));
        Block<T> random = _span.AsBlock(work.Order, x.Width);
        work.Random.Fill(random);
        work.Orthonormalizer.OrthonormalizeInto(random, x.EditBasis());

        // A random block holds a share k/n of an eigenvector. A step about doubles that, and an eighth will do.
        Span<double> values = _weights.First(x.Width);
        eigensolver.Approach(gradient, x.EditBasis(), Math.Max(2, int.Log2(work.Order / x.Width / 8)), values);
        while (rank < mostRank && work.WidthFor(rank + 1) == x.Width && 2 * values[rank] < values[0] + values[^1])
        {
            x.Reshape(++rank, x.Width);
        }

        Span<double> weights = x.EditWeights();
        TensorPrimitives.Subtract(values[Math.Min(rank, x.Width - 1)], values[..rank], weights);
        TensorPrimitives.Divide(weights, TensorPrimitives.Sum<double>(weights), weights);
        TensorPrimitives.Multiply(weights, constraint.Trace, weights);
        return weights[^1] > 0;
    }

    /// <summary>τ·e₁·e₁*, on so many vectors.</summary>
    public void SetOnAxis(Iterate<T> x, int rank)
    {
        x.Reshape(rank, work.WidthFor(rank));
        Dense.SetIdentity(x.EditBasis());
        x.EditWeights().Clear();
        x.EditWeights()[0] = constraint.Trace;
    }

    /// <summary>V·diag(w)·V* for any V, brought into a range of ranks and scaled to a feasible trace.</summary>
    public void Set(Iterate<T> x, ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, int leastRank, int mostRank)
    {
        int count = weights.Length, width = work.WidthFor(Math.Max(count, leastRank));
        work.Arena.Reserve(width);
        Block<T> span = _span.AsBlock(work.Order, width), rows = _gram.AsBlock(width, width);
        vectors.CopyTo(span.SliceColumns(0, count));
        work.Random.Fill(span.SliceColumns(count, width - count));
        work.Orthonormalizer.Orthonormalize(span);

        Span<double> eigenvalues = Diagonalize(span, vectors, weights, rows);
        int rank =
            Math.Clamp(eigenvalues.IndexOf(0.0) is >= 0 and int positive ? positive : width, leastRank, mostRank);
        double trace = TensorPrimitives.Sum<double>(eigenvalues[..rank]);
        if (trace == 0 && !constraint.IsBound)
        {
            throw new ArgumentException("The warm start is zero, so it cannot be scaled to the trace.",
                nameof(weights));
        }

        x.Reshape(rank, work.WidthFor(rank));
        work.Tall.Combine(span, rows.SliceRows(0, x.Width), x.EditBasis());
        Span<double> kept = x.EditWeights();
        eigenvalues[..rank].CopyTo(kept);
        if (!constraint.IsBound || trace > constraint.Trace)
        {
            TensorPrimitives.Divide(kept, trace, kept);
            TensorPrimitives.Multiply(kept, constraint.Trace, kept);
        }
    }

    /// <summary>The eigenpairs of V·diag(w)·V*, descending, in a basis Q of a space that holds V.</summary>
    private Span<double> Diagonalize(
        ReadOnlyBlock<T> basis, ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, Block<T> rows)
    {
        // With C = V*·Q, the matrix is C*·diag(w)·C in that basis.
        (int width, int count) = (basis.Columns, weights.Length);
        Block<T> both = _coordinates.AsBlock(2 * count, width);
        Block<T> plain = both.SliceRows(0, count), weighted = both.SliceRows(count, count);
        work.Tall.Inner(vectors, basis, plain);
        Dense.ScaleRows(plain, weights, weighted);
        Dense.AdjointTimes<T>(plain, weighted, rows, -1);
        if (!double.IsFinite(Scalar.LargestPart<T>(rows.Elements) * width))
        {
            throw new ArgumentException("The vectors are not finite, or their products overflow.", nameof(vectors));
        }

        Span<double> eigenvalues = _weights.First(width);
        work.DenseEigensolver.FindPairs(rows, eigenvalues, rows);
        TensorPrimitives.Negate(eigenvalues, eigenvalues);
        double rounding = 8 * width * Scalar.Epsilon * eigenvalues[0];
        for (int j = 0; j < width; j++)
        {
            eigenvalues[j] = j < count && eigenvalues[j] > rounding ? eigenvalues[j] : 0;
        }

        return eigenvalues;
    }
}
