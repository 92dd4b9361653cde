using System.Numerics;
using MegCore.Algebra;
using MegCore.Blas;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>Eigenvalues, ascending, and eigenvectors of a Hermitian matrix that is held in full.</summary>
/// <remarks>Results go to the caller's memory, which may be the matrix itself, and so outlive the next call.</remarks>
internal sealed class DenseEigensolver<T>
    where T : unmanaged, INumberBase<T>
{
    // Past this the arena refuses the square buffers, and it must get to do so before a work size overflows.
    private const int MaxOrder = 1 << 16;

    private readonly Buffer<T> _matrix, _vectors, _defect, _work;
    private readonly Buffer<double> _values, _realWork;
    private readonly Buffer<int> _integerWork;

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

    /// <summary>The lowest and the highest eigenvalue.</summary>
    public (double Lowest, double Highest) FindRange(ReadOnlyBlock<T> matrix)
    {
        FindValues(matrix, []);
        return (_values.Span[0], _values.Span[matrix.Rows - 1]);
    }

    /// <summary>As many of the lowest eigenvalues as there is room for.</summary>
    public void FindValues(ReadOnlyBlock<T> matrix, Span<double> values)
    {
        if (!TryRelativelyRobust(matrix, matrix.Rows, vectors: default))
        {
            IterateQr(matrix);
        }

        _values.First(values.Length).CopyTo(values);
    }

    /// <summary>The same with their eigenvectors, as the rows of Y in A·Y* = Y*·diag(values).</summary>
    public void FindPairs(ReadOnlyBlock<T> matrix, Span<double> values, Block<T> rows) =>
        Solve(matrix, values).CopyTo(rows);

    /// <summary>The same with the eigenvectors as columns.</summary>
    public void FindPairsAsColumns(ReadOnlyBlock<T> matrix, Span<double> values, Block<T> columns) =>
        Dense.CopyAdjoint(Solve(matrix, values), columns);

    private ReadOnlyBlock<T> Solve(ReadOnlyBlock<T> matrix, Span<double> values)
    {
        // A subset is found by bisection and inverse iteration, which pay only when it is small.
        int asked = 6 * values.Length < matrix.Rows ? values.Length : matrix.Rows;
        Block<T> rows = _vectors.AsBlock(values.Length, matrix.Rows);
        if (!TryRelativelyRobust(matrix, asked, _vectors.Span) || !TryPolish(rows))
        {
            IterateQr(matrix);
        }

        _values.First(values.Length).CopyTo(values);
        return rows;
    }

    private bool TryRelativelyRobust(ReadOnlyBlock<T> matrix, int count, Span<T> vectors)
    {
        int n = matrix.Rows;
        matrix.CopyTo(_matrix.AsBlock(n, n));
        return n == 0 || Lapack.TryEigen(
            n, _matrix.Span, n, 0, count, _values.First(n), vectors, n, _work.Span, _realWork.Span, _integerWork.Span);
    }

    // dsyevr's vectors are orthogonal to about n·ε, and on degenerate spectra sometimes not at all.
    private bool TryPolish(Block<T> rows)
    {
        Block<T> defect = _defect.AsBlock(rows.Rows, rows.Rows);
        Dense.TimesAdjoint<T>(rows, rows, defect);
        Dense.AddToDiagonal(defect, -1);
        if (!(Scalar.LargestPart<T>(defect.Elements) < 1e-10))
        {
            return false;
        }

        // Y ← Y − ½·(Y·Y* − I)·Y
        Block<T> copy = _matrix.AsBlock(rows.Rows, rows.Columns);
        rows.CopyTo(copy);
        Dense.AdjointTimes<T>(defect, copy, rows, -0.5, 1);
        return true;
    }

    private void IterateQr(ReadOnlyBlock<T> matrix)
    {
        int n = matrix.Rows;
        matrix.CopyTo(_vectors.AsBlock(n, n));
        if (!Lapack.TryEigenByQrIteration(n, _vectors.Span, n, _values.First(n), _work.Span, _realWork.Span))
        {
            throw new ArithmeticException($"Neither of LAPACK's eigensolvers converged on a matrix of order {n}.");
        }
    }
}
