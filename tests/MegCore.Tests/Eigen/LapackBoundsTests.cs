using System.Numerics;
using System.Runtime.InteropServices;
using MegCore.Blas;
using MegCore.Tests.Kernels;

namespace MegCore.Tests.Eigen;

/// <summary>Against a guard page, the least memory that the wrappers accept is enough for OpenBLAS.</summary>
public class LapackBoundsTests
{
    [Test]
    public void TheComplexEigensolversStayWithinASpareColumn([Values(2, 30, 70, 131)] int n)
    {
        using var memory = new GuardedMemory(Edge.End);
        Lapack.WorkSizes sizes = Lapack.EigenWorkSizes<Complex>(n);
        double[] values = new double[n], reals = new double[sizes.Reals];
        Span<Complex> Ones(int length) => MemoryMarshal.Cast<double, Complex>(
            memory.Copy(Enumerable.Range(0, 2 * length).Select(i => 1.0 - (i % 2)).ToArray()));

        Assert.That(Lapack.TryEigen(
            n, Ones(n * (n + 1)), n, 0, n, values, Ones(n * n), n, Ones(sizes.Scalars), reals,
                new int[sizes.Integers]));
        Assert.That(Lapack.TryEigenByQrIteration(n, Ones(n * (n + 1)), n, values, Ones(sizes.Scalars), reals));
        Assert.That(values[^1], Is.EqualTo(n).Within(1e-11));
        Assert.That(
            () => Lapack.TryEigenByQrIteration(n, Ones(n * n), n, values, Ones(sizes.Scalars), reals),
            Throws.ArgumentException);
    }
}
