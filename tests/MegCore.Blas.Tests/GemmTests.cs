using System.Numerics;

namespace MegCore.Blas.Tests;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class GemmTests<T>
    where T : unmanaged, INumberBase<T>
{
    private static readonly int[] Sizes = [0, 1, 2, 5, 17, 36];

    [Test]
    public void MatchesThePlainProductAtEveryShape(
        [Values] Operation onA, [Values] Operation onB, [Values(0, 1, -0.5)] double beta)
    {
        var random = new Random(1);
        foreach ((int m, int n, int k) in from m in Sizes from n in Sizes from k in Sizes select (m, n, k))
        {
            (Matrix<T> left, Matrix<T> right) = (Matrix<T>.Random(m, k, random), Matrix<T>.Random(k, n, random));
            Matrix<T> a = onA == Operation.None ? left : left.Adjoint();
            Matrix<T> b = onB == Operation.None ? right : right.Adjoint();
            Matrix<T> c = beta == 0 ? new(m, n, (_, _) => double.NaN) : Matrix<T>.Random(m, n, random);
            Matrix<T> product = left * right;
            var expected = new Matrix<T>(m, n, (i, j) => (1.5 * product[i, j]) + (beta == 0 ? 0 : beta * c[i, j]));

            Cblas.Gemm<T>(
                onA, onB, m, n, k, 1.5, a.Elements, a.Leading, b.Elements, b.Leading, beta, c.Elements, c.Leading);

            Assert.That(c.DistanceTo(expected), Is.Zero.Within(1e-13), $"m = {m}, n = {n}, k = {k}");
            Assert.That(c.GapsAreIntact, $"m = {m}, n = {n}, k = {k}");
        }
    }

    // The product is 2×4 by 4×3, and the operands hold 8, 12 and 6 elements.
    [TestCase(2, 3, 4, 3, 4, 2, "a")]
    [TestCase(2, 3, 4, 1, 4, 2, "a")]
    [TestCase(2, 3, 4, 2, 5, 2, "b")]
    [TestCase(2, 3, 4, 2, 4, 3, "c")]
    [TestCase(2, 3, 4, int.MaxValue, 4, 2, "a")]
    [TestCase(-1, 3, 4, 2, 4, 2, "a")]
    [TestCase(2, -1, 0, 2, 4, 2, "b")]
    public void RefusesAnOperandThatDoesNotFit(int m, int n, int k, int lda, int ldb, int ldc, string culprit) =>
        Assert.That(
            () => Cblas.Gemm<T>(
                Operation.None, Operation.None, m, n, k, 1, new T[8], lda, new T[12], ldb, 0, new T[6], ldc),
            Throws.ArgumentException.With.Property("ParamName").EqualTo(culprit));
}
