namespace MegCore.Blas;

// The Hermitian eigensolvers. Both read only the upper triangle, and return eigenvalues in ascending order.
// A complex matrix needs a spare column after it: OpenBLAS 0.3.21's zgemv reads one element past the end of a row.
internal static unsafe partial class Lapack
{
    /// <summary>The lengths of <c>work</c>, <c>realWork</c> and <c>integerWork</c>.</summary>
    public readonly record struct WorkSizes(int Scalars, int Reals, int Integers);

    /// <summary>Workspace that serves both eigensolvers at any order up to <paramref name="n"/>.</summary>
    /// <exception cref="OverflowException">LAPACK's 32-bit integers cannot count it.</exception>
    public static WorkSizes EigenWorkSizes<T>(int n)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(n);

        // syevr's documented minima, and room for the blocked reduction. 2n of the integers hold the vectors' supports.
        return checked(Operand.IsReal<T>()
            ? new WorkSizes((26 * n) + BlockedSize(n), 0, 12 * n)
            : new WorkSizes((2 * n) + BlockedSize(n), 24 * n, 12 * n));
    }

    /// <summary>
    /// <paramref name="count"/> eigenvalues from the zero-based position <paramref name="first"/> on, by syevr or
    /// heevr, and their vectors as columns unless <paramref name="vectors"/> is empty. A is spoilt, and
    /// <paramref name="values"/> needs room for all n.
    /// </summary>
    /// <returns>False if A is not finite or the method failed.</returns>
    public static bool TryEigen<T>(
        int n, Span<T> a, int lda, int first, int count, Span<double> values, Span<T> vectors, int ldz,
        Span<T> work, Span<double> realWork, Span<int> integerWork)
        where T : unmanaged
    {
        lda = RequireHermitian<T>(a, n, lda);
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, n - first);
        if (count == 0)
        {
            return true;
        }

        ldz = vectors.IsEmpty ? 1 : Operand.RequireMatrix<T>(vectors, n, count, ldz);
        WorkSizes sizes = RequireRoom(n, values, work, realWork);
        Operand.RequireLength<int>(integerWork, sizes.Integers);
        if (!Operand.IsUpperTriangleFinite<T>(a, n, lda))
        {
            return false;
        }

        (byte job, byte range) = ((byte)(vectors.IsEmpty ? 'N' : 'V'), (byte)(count == n ? 'A' : 'I'));
        Routines routines = OpenBlas.Routines;
        using CallGate.Pass pass = routines.Gate.Enter();
        fixed (void* pa = a, w = values, z = vectors, pWork = work, rwork = realWork)
        fixed (int* support = integerWork)
        {
            int found = 0;
            int* iwork = support + (2 * n);
            int liwork = sizes.Integers - (2 * n);
            int info = Operand.IsReal<T>()
                ? routines.Dsyevr(
                    Routines.ColumnMajor, job, range, Upper, n, pa, lda, 0, 0, first + 1, first + count, 0,
                    &found, w, z, ldz, support, pWork, sizes.Scalars, iwork, liwork)
                : routines.Zheevr(
                    Routines.ColumnMajor, job, range, Upper, n, pa, lda, 0, 0, first + 1, first + count, 0,
                    &found, w, z, ldz, support, pWork, sizes.Scalars, rwork, sizes.Reals, iwork, liwork);
            return Succeeded(info, "syevr") && found == count;
        }
    }

    /// <summary>All eigenvalues, by syev or heev. Their vectors replace the columns of A.</summary>
    /// <remarks>syevd is faster, but it multiplies plain operands, for which the AVX-512 kernel may malloc.</remarks>
    /// <returns>False if A is not finite or the method failed.</returns>
    public static bool TryEigenByQrIteration<T>(
        int n, Span<T> a, int lda, Span<double> values, Span<T> work, Span<double> realWork)
        where T : unmanaged
    {
        lda = RequireHermitian<T>(a, n, lda);
        WorkSizes sizes = RequireRoom(n, values, work, realWork);
        if (!Operand.IsUpperTriangleFinite<T>(a, n, lda))
        {
            return false;
        }

        Routines routines = OpenBlas.Routines;
        using CallGate.Pass pass = routines.Gate.Enter();
        fixed (void* pa = a, w = values, pWork = work, rwork = realWork)
        {
            int info = Operand.IsReal<T>()
                ? routines.Dsyev(Routines.ColumnMajor, (byte)'V', Upper, n, pa, lda, w, pWork, sizes.Scalars)
                : routines.Zheev(Routines.ColumnMajor, (byte)'V', Upper, n, pa, lda, w, pWork, sizes.Scalars, rwork);
            return Succeeded(info, "syev");
        }
    }

    private static int RequireHermitian<T>(ReadOnlySpan<T> a, int n, int lda) =>
        Operand.RequireMatrix(a, n, Operand.IsReal<T>() ? n : n + 1, lda);

    // A panel of n rows, and the triangular factor of a block reflector.
    private static int BlockedSize(int n) => checked((n + BlockSize + 1) * BlockSize);

    private static WorkSizes RequireRoom<T>(int n, Span<double> values, Span<T> work, Span<double> realWork)
    {
        WorkSizes sizes = EigenWorkSizes<T>(n);
        Operand.RequireLength<double>(values, n);
        Operand.RequireLength<T>(work, sizes.Scalars);
        Operand.RequireLength<double>(realWork, sizes.Reals);
        return sizes;
    }
}
