using System.Numerics;
using System.Runtime.InteropServices;
using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class ComplexVectorsTests(SimdPath path) : KernelFixture
{
    [Test]
    public void EachOperationMatchesComplexArithmeticAtEveryLength([Values] bool guardsStart)
    {
        for (int n = 0; n <= 19; n++)
        {
            var random = new Random(n);
            using var memory = new GuardedMemory(guardsStart ? Edge.Start : Edge.End);
            Span<Complex> Fresh() => MemoryMarshal.Cast<double, Complex>(memory.Copy(RandomVector(random, 2 * n)));
            Span<Complex> x = Fresh(), y = Fresh(), sum = Fresh();
            Span<double> reals = memory.Copy(RandomVector(random, n));
            (Complex[] a, Complex[] b, Complex[] c) = (x.ToArray(), y.ToArray(), sum.ToArray());
            double[] d = reals.ToArray();

            ComplexVectors.AddProducts(x, y, sum, path);
            ComplexVectors.Multiply(x, y, y, path);
            ComplexVectors.ConjugateAndScale(x, reals, path);
            ComplexVectors.AddSquares(a, -3, reals, path);

            for (int i = 0; i < n; i++)
            {
                Complex[] errors =
                [
                    sum[i] - (c[i] + (a[i] * b[i])),
                    y[i] - (a[i] * b[i]),
                    x[i] - (Complex.Conjugate(a[i]) * d[i]),
                    reals[i] - (d[i] - (3 * a[i] * Complex.Conjugate(a[i]))),
                ];
                Assert.That(errors.Select(Complex.Abs), Is.All.LessThan(Tolerance), $"element {i} of {n}");
            }
        }
    }

    [Test]
    public void UnequalLengthsAreRefused() => Assert.Throws<ArgumentOutOfRangeException>(
        () => ComplexVectors.AddSquares(new Complex[5], 1, new double[4], path));
}
