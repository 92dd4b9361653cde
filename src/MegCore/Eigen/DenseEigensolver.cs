using System.Numerics;
using MegCore.Algebra;
using MegCore.Blas;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>Eigenvalues, ascending, and eigenvectors of a Hermitian matrix that is held in full.</summary>
internal sealed class DenseEigensolver<T>
    where T : unmanaged, INumberBase<T>
{
    // Past this the arena refuses the square buffers, and it must get to do so before a work size overflows.
    private const int MaxOrder = 1 << 16;

    private readonly Buffer<T> _matrix, _vectors, _defect, _work;
    private readonly Buffer<double> _values, _realWork;
    private readonly Buffer<int> _integerWork;
    private int _order;
    private int _count;

    public DenseEigensolver(Arena arena, Func<long, long> orderAtWidth)
    {
        Lapack.WorkSizes SizesAt(long width) => Lapack.EigenWorkSizes<T>((int)Math.Min(MaxOrder, orderAtWidth(width)));

        // LAPACK's complex eigensolvers need a spare column.
        long MatrixAt(long width) => orderAtWidth(width) * (orderAtWidth(width) + 1);

        _matrix = arena.Declare<T>(MatrixAt);
        _vectors = arena.Declare<T>(MatrixAt);
        _defect = arena.Declare<T>(MatrixAt);
        _values = arena.Declare<double>(orderAtWidth);
        _work = arena.Declare<T>(width => SizesAt(width).Scalars);
        _realWork = arena.Declare<double>(width => SizesAt(width).Reals);
        _integerWork = arena.Declare<int>(width => SizesAt(width).Integers);
    }

    /// <summary>The eigenvalues found last.</summary>
    public ReadOnlySpan<double> Values => _values.First(_count);

    /// <summary>The eigenvectors found last, as the rows of Y in A·Y* = Y*·diag(values).</summary>
    public ReadOnlyBlock<T> Vectors => _vectors.AsBlock(_count, _order);

    /// <summary>All eigenvalues, without vectors.</summary>
    public ReadOnlySpan<double> FindValues(ReadOnlyBlock<T> matrix)
    {
        if (!TryRelativelyRobust(matrix, matrix.Rows, vectors: default))
        {
            IterateQr(matrix);
        }

        _count = matrix.Rows;
        return Values;
    }

    /// <summary>The <paramref name="count"/> lowest eigenpairs.</summary>
    public void FindPairs(ReadOnlyBlock<T> matrix, int count)
    {
        // A subset is found by bisection and inverse iteration, which pay only when it is small.
        int asked = 6 * count < matrix.Rows ? count : matrix.Rows;
        _count = count;
        if (!TryRelativelyRobust(matrix, asked, _vectors.Span) || !TryPolish())
        {
            IterateQr(matrix);
        }
    }

    private bool TryRelativelyRobust(ReadOnlyBlock<T> matrix, int count, Span<T> vectors)
    {
        int n = _order = matrix.Rows;
        matrix.CopyTo(_matrix.AsBlock(n, n));
        return n == 0 || Lapack.TryEigen(
            n, _matrix.Span, n, 0, count, _values.First(n), vectors, n, _work.Span, _realWork.Span, _integerWork.Span);
    }

    // dsyevr's vectors are orthogonal to about n·ε, and on degenerate spectra sometimes not at all.
    private bool TryPolish()
    {
        Block<T> defect = _defect.AsBlock(_count, _count);
        Dense.TimesAdjoint(Vectors, Vectors, defect);
        Dense.AddToDiagonal(defect, -1);
        if (!(Scalar.LargestPart<T>(defect.Elements) < 1e-10))
        {
            return false;
        }

        // Y ← Y − ½·(Y·Y* − I)·Y
        Block<T> copy = _matrix.AsBlock(_count, _order);
        Vectors.CopyTo(copy);
        Dense.AdjointTimes<T>(defect, copy, _vectors.AsBlock(_count, _order), -0.5, 1);
        return true;
    }

    private void IterateQr(ReadOnlyBlock<T> matrix)
    {
        int n = _order;
        matrix.CopyTo(_vectors.AsBlock(n, n));
        if (!Lapack.TryEigenByQrIteration(n, _vectors.Span, n, _values.First(n), _work.Span, _realWork.Span))
        {
            throw new ArithmeticException($"Neither of LAPACK's eigensolvers converged on a matrix of order {n}.");
        }
    }
}
