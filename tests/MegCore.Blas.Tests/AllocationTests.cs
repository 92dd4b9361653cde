using System.Numerics;
using System.Runtime.InteropServices;

namespace MegCore.Blas.Tests;

internal sealed class AllocationTests
{
    [Test]
    public unsafe void TheCounterSeesEachKindOfAllocation()
    {
        static void Allocate()
        {
            NativeMemory.Free(NativeMemory.Realloc(NativeMemory.Alloc(10), 1000));
            NativeMemory.Free(NativeMemory.AllocZeroed(10));
            NativeMemory.AlignedFree(NativeMemory.AlignedAlloc(64, 64));
        }

        Assert.That(Growth(() => NativeAllocations.Count, Allocate), Is.EqualTo(4));
    }

    // A library that bound its malloc past the counter would pass every test of zero. Without _work, LAPACKE allocates.
    [Test]
    public unsafe void TheCounterSeesInsideTheLoadedLibraries()
    {
        var geqrf = (delegate* unmanaged<int, int, int, double*, int, double*, int>)Symbols.Find("LAPACKE_dgeqrf");
        void Factor()
        {
            (double a, double tau) = (1, 0);
            _ = geqrf(Routines.ColumnMajor, 1, 1, &a, 1, &tau);
        }

        Assert.That(Growth(() => NativeAllocations.Count, Factor), Is.Positive);
    }

    [Test]
    public void TheWrappersAllocateNothing(
        [Values] bool native, [Values] bool complex, [Values(1, 4, 20, 51, 140, 220)] int n)
    {
        Func<long> counter = native ? () => NativeAllocations.Count : GC.GetAllocatedBytesForCurrentThread;
        Assert.That(Growth(counter, complex ? EveryCall<Complex>(n) : EveryCall<double>(n)), Is.Zero);
    }

    private static long Growth(Func<long> counter, Action action)
    {
        action();
        long before = counter();
        action();
        return counter() - before;
    }

    private static Action EveryCall<T>(int n)
        where T : unmanaged, INumberBase<T>
    {
        T[] root = Matrix<T>.Random(n, n, new Random(5), gap: 0).Elements;
        Lapack.WorkSizes sizes = Lapack.EigenWorkSizes<T>(n);
        (T[] a, T[] vectors, T[] work) = (new T[n * (n + 1)], new T[n * n], new T[sizes.Scalars]);
        (double[] values, double[] reals) = (new double[n], new double[sizes.Reals]);
        int[] integers = new int[sizes.Integers];

        Span<T> Gram()
        {
            Cblas.Gemm<T>(Operation.Adjoint, Operation.None, n, n, n, 1, root, n, root, n, 0, a, n);
            return a;
        }

        return () =>
        {
            foreach ((int rows, int columns) in (ReadOnlySpan<(int, int)>)[(n, n), (1, n), (n, 1)])
            {
                Cblas.Gemm<T>(Operation.None, Operation.Adjoint, rows, columns, n, 1, root, n, root, n, 0, a, n);
                Cblas.Gemm<T>(Operation.Adjoint, Operation.None, rows, columns, n, 1, root, n, root, n, 1, a, n);
            }

            Lapack.OrthonormalizeColumns<T>(n, n, Gram(), n, vectors, work);
            if (!(Lapack.TryInvertCholeskyFactor(n, Gram(), n)
                && Lapack.TryEigen(n, Gram(), n, 0, n, values, vectors, n, work, reals, integers)
                && Lapack.TryEigen(n, Gram(), n, 0, 1, values, vectors, n, work, reals, integers)
                && Lapack.TryEigen(n, Gram(), n, 0, n, values, [], 0, work, reals, integers)
                && Lapack.TryEigenByQrIteration(n, Gram(), n, values, work, reals)))
            {
                Assert.Fail("A factorisation failed.");
            }
        };
    }
}
