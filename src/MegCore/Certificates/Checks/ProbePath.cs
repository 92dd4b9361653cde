using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>
/// A curve of feasible points that leaves an iterate. It turns the vectors and tilts the weights but keeps the rank and
/// the tail, so an objective sees only such points as the solver would give it.
/// </summary>
internal sealed class ProbePath<T>(Workspace<T> work, TraceConstraint constraint)
    where T : unmanaged, INumberBase<T>
{
    // Where the weights are equal, turning the vectors within their span changes nothing, and only the tilt moves X.
    private const double Tilt = 4;

    private readonly Buffer<T> _uphill = work.DeclareBlock(), _direction = work.DeclareBlock();
    private readonly Buffer<T> _rough = work.DeclareBlock();
    private readonly Buffer<T>[] _vectors = [work.DeclareBlock(), work.DeclareBlock()];
    private readonly Buffer<double>[] _weights = [work.DeclareSpectrum(), work.DeclareSpectrum()];

    // A stream of its own leaves the solver's untouched.
    private RandomStream _random = new(1);
    private IReadOnlyIterate<T> _x = null!;
    private double _rayLength;

    /// <summary>The vectors that the curve starts from. X = 0 has none, and leaves along a guard.</summary>
    public static ReadOnlyBlock<T> VectorsOf(IReadOnlyIterate<T> x) => x.Basis.SliceColumns(0, Math.Max(1, x.Rank));

    /// <param name="x">The iterate.</param>
    /// <param name="images">The gradient times <see cref="VectorsOf"/>.</param>
    /// <param name="size">A typical size of f, or 0.</param>
    public void Begin(IReadOnlyIterate<T> x, ReadOnlyBlock<T> images, double size)
    {
        ReadOnlyBlock<T> vectors = VectorsOf(x);
        Block<T> uphill = _uphill.AsBlock(vectors.Columns, work.Order);
        Block<T> own = _rough.AsBlock(vectors.Columns, work.Order);
        Dense.CopyAdjoint(images, uphill);
        Dense.CopyAdjoint(vectors, own);

        // A bound on the trace may be far too loose, so a ray from 0 ends where f would change by its own size.
        double reach = size / Scalar.Norm<T>(uphill.Row(0));
        (_x, _rayLength) = (x, Math.Min(constraint.Trace, reach is > 0 and < double.PositiveInfinity ? reach : 1));
        for (int j = 0; j < vectors.Columns; j++)
        {
            Span<double> heading = uphill.Row(j).Reals(), vector = own.Row(j).Reals();
            TensorPrimitives.MultiplyAdd(vector, -Scalar.Dot<double>(vector, heading), heading, heading);
            Normalize(heading);
        }
    }

    /// <summary>
    /// Takes a new direction: half uphill, to see what the gradient makes up, and half at random, to see what it omits.
    /// </summary>
    public void Turn()
    {
        int rank = VectorsOf(_x).Columns;
        Block<T> rows = _rough.AsBlock(rank, work.Order);
        _random.Fill(rows);
        for (int j = 0; j < rank; j++)
        {
            Normalize(rows.Row(j).Reals());
        }

        Dense.Add(_uphill.AsBlock(rank, work.Order), rows);
        Dense.CopyAdjoint(rows, _direction.AsBlock(work.Order, rank));
    }

    /// <summary>The point at an angle of about t, as a view that lasts until its slot, 0 or 1, is used again.</summary>
    public FactoredMatrix<T> At(double t, int slot)
    {
        ReadOnlyBlock<T> start = VectorsOf(_x);
        Block<T> rough = _rough.AsBlock(work.Order, start.Columns);
        Block<T> vectors = _vectors[slot].AsBlock(work.Order, start.Columns);
        start.CopyTo(rough);
        Span<double> sums = rough.Elements.Reals();
        TensorPrimitives.MultiplyAdd(_direction.First(work.Order * start.Columns).Reals(), t, sums, sums);
        work.Orthonormalizer.OrthonormalizeInto(rough, vectors);

        Span<double> weights = _weights[slot].First(start.Columns);
        if (_x.Rank == 0)
        {
            weights[0] = t * _rayLength;
            return new(vectors, weights);
        }

        FactoredMatrix<T> x = _x.Matrix;
        for (int j = 0; j < x.Rank; j++)
        {
            weights[j] = (x.Weights[j] - x.Tail) / (1 + (Tilt * t * j / x.Rank));
        }

        return Fill(vectors, weights, x.Trace * (constraint.IsBound ? 1 - (t / 2) : 1), x.Tail);
    }

    /// <summary>Nearly the same matrix, with the tail of another. The view uses slot 0.</summary>
    public FactoredMatrix<T> WithTail(FactoredMatrix<T> x, double tail)
    {
        Span<double> weights = _weights[0].First(x.Rank);
        TensorPrimitives.Subtract(x.Weights, x.Tail, weights);
        return x.Tail == tail ? x : Fill(x.Vectors, weights, x.Trace, tail);
    }

    private static void Normalize(Span<double> vector)
    {
        if (Scalar.Norm<double>(vector) is > 0 and double norm)
        {
            TensorPrimitives.Divide(vector, norm, vector);
        }
    }

    /// <summary>Turns the shares by which the weights exceed the tail into weights that give this trace.</summary>
    private FactoredMatrix<T> Fill(ReadOnlyBlock<T> vectors, Span<double> shares, double trace, double tail)
    {
        TensorPrimitives.Max(shares, 0, shares);
        double sum = TensorPrimitives.Sum<double>(shares), mass = trace - (work.Order * tail);
        foreach (ref double share in shares)
        {
            share = tail + (mass * (sum > 0 ? share / sum : 1.0 / vectors.Columns));
        }

        return new(vectors, shares, tail);
    }
}
