using System.Numerics;

namespace MegCore.Blas.Tests;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class FactorizationTests<T>
    where T : unmanaged, INumberBase<T>
{
    [TestCase(0, 0, 0)]
    [TestCase(4, 0, 0)]
    [TestCase(1, 1, 1)]
    [TestCase(9, 9, 9)]
    [TestCase(20, 6, 2)]
    [TestCase(20, 6, 0)]
    [TestCase(150, 135, 135)]
    public void OrthonormalColumnsSpanTheOldOnesInOrder(int m, int n, int rank)
    {
        var random = new Random(2);
        Matrix<T> a = Matrix<T>.Random(m, rank, random) * Matrix<T>.Random(rank, n, random);
        Matrix<T> q = a.Copy();

        Lapack.OrthonormalizeColumns<T>(m, n, q.Elements, q.Leading, new T[n], new T[Lapack.QrWorkSize(n)]);

        Assert.That((q.Adjoint() * q).DistanceTo(Matrix<T>.Identity(n)), Is.Zero.Within(1e-14));
        Assert.That((q * (q.Adjoint() * a).Upper(0)).DistanceTo(a), Is.Zero.Within(1e-13));
        Assert.That(q.GapsAreIntact);
    }

    [TestCase(2, 3, 3, 0, "n")]
    [TestCase(3, 3, 3, 0, "a")]
    [TestCase(3, 2, 1, 0, "reflectors")]
    [TestCase(3, 2, 2, 1, "work")]
    public void QrRefusesWhatDoesNotFit(int m, int n, int reflectors, int missingWork, string culprit) => Assert.That(
        () => Lapack.OrthonormalizeColumns<T>(
            m, n, new T[6], m, new T[reflectors], new T[Lapack.QrWorkSize(n) - missingWork]),
        Throws.InstanceOf<ArgumentException>().With.Property("ParamName").EqualTo(culprit));

    [Test]
    public void TheInverseCholeskyFactorWhitens([Values(0, 1, 2, 7, 90)] int n)
    {
        Matrix<T> root = Matrix<T>.Random(2 * n, n, new Random(3));
        Matrix<T> gram = root.Adjoint() * root;
        Matrix<T> a = gram.Upper(double.NaN);

        Assert.That(Lapack.TryInvertCholeskyFactor<T>(n, a.Elements, a.Leading));

        Matrix<T> inverse = a.Upper(0);
        Assert.That((inverse.Adjoint() * gram * inverse).DistanceTo(Matrix<T>.Identity(n)), Is.Zero.Within(1e-13));
        Assert.That(a.GapsAreIntact);
    }

    [Test]
    public void CholeskyReportsABadPivot([Values(0, -1, double.NaN, double.PositiveInfinity)] double pivot)
    {
        Matrix<T> a = Matrix<T>.Diagonal([1, pivot, 1]);
        Assert.That(Lapack.TryInvertCholeskyFactor<T>(3, a.Elements, a.Leading), Is.False);
    }

    [Test]
    public void CholeskyRefusesAMatrixThatDoesNotFit() =>
        Assert.That(() => Lapack.TryInvertCholeskyFactor<T>(3, new T[8], 3), Throws.ArgumentException);
}
