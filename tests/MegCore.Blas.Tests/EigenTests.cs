using System.Numerics;

namespace MegCore.Blas.Tests;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class EigenTests<T>
    where T : unmanaged, INumberBase<T>
{
    private const int LargestOrder = 70;

    private static readonly Lapack.WorkSizes Sizes = Lapack.EigenWorkSizes<T>(LargestOrder);

    private readonly double[] _values = new double[LargestOrder];
    private readonly T[] _work = new T[Sizes.Scalars];
    private readonly double[] _realWork = new double[Sizes.Reals];
    private readonly int[] _integerWork = new int[Sizes.Integers];

    [TestCase(0, 0, 0)]
    [TestCase(1, 0, 1)]
    [TestCase(2, 1, 1)]
    [TestCase(9, 0, 9)]
    [TestCase(9, 4, 0)]
    [TestCase(40, 3, 5)]
    [TestCase(LargestOrder, 0, LargestOrder)]
    public void FindsTheEigenpairsAskedFor(int n, int first, int count)
    {
        (Matrix<T> a, double[] spectrum) = WithKnownSpectrum(n);
        double[] expected = spectrum[first..(first + count)];
        var vectors = new Matrix<T>(n, count, (_, _) => double.NaN);

        Assert.That(TryEigen(a.Upper(double.NaN), first, count, [], 0));
        Assert.That(_values[..count], Is.EqualTo(expected).Within(1e-12));

        Array.Clear(_values);
        Assert.That(TryEigen(a.Upper(double.NaN), first, count, vectors.Elements, vectors.Leading));
        AssertEigenpairs(a, expected, vectors);
    }

    [Test]
    public void QrIterationFindsAllEigenpairs([Values(0, 1, 2, 9, 26, LargestOrder)] int n)
    {
        (Matrix<T> a, double[] spectrum) = WithKnownSpectrum(n);
        Matrix<T> vectors = a.Upper(double.NaN);

        Assert.That(TryQrIteration(vectors));
        AssertEigenpairs(a, spectrum, vectors);
    }

    [Test]
    public void AMatrixThatIsNotFiniteHasNoEigenvalues([Values(double.NaN, double.NegativeInfinity)] double entry)
    {
        var a = new Matrix<T>(5, 5, (i, j) => (i, j) == (1, 4) ? entry : 1);

        Assert.That(TryEigen(a.Copy(), 0, 2, new T[10], 5), Is.False);
        Assert.That(TryQrIteration(a), Is.False);
    }

    [TestCase(-1, 1, 9, "first")]
    [TestCase(0, -1, 9, "count")]
    [TestCase(2, 2, 9, "count")]
    [TestCase(0, 2, 5, "vectors")]
    public void RefusesARangeThatDoesNotFit(int first, int count, int room, string culprit) => Assert.That(
        () => TryEigen(Matrix<T>.Identity(3), first, count, new T[room], 3),
        Throws.InstanceOf<ArgumentException>().With.Property("ParamName").EqualTo(culprit));

    [Test]
    public void RefusesTooLittleRoom([Values("values", "work", "integerWork")] string culprit)
    {
        double[] values = culprit == "values" ? new double[2] : _values;
        T[] work = culprit == "work" ? new T[3] : _work;
        int[] integers = culprit == "integerWork" ? new int[3] : _integerWork;

        Assert.That(
            () => Lapack.TryEigen<T>(3, new T[12], 3, 0, 1, values, [], 0, work, _realWork, integers),
            Throws.ArgumentException.With.Property("ParamName").EqualTo(culprit));
        Assert.That(
            () => Lapack.TryEigenByQrIteration<T>(3, new T[12], 3, values, work, _realWork),
            culprit == "integerWork" ? Throws.Nothing : Throws.ArgumentException);
    }

    [Test]
    public void WorkSizesNeverWrapAround() =>
        Assert.That(() => Lapack.EigenWorkSizes<T>(50_000_000), Throws.TypeOf<OverflowException>());

    // H·diag(spectrum)·H for a reflection H = I − 2uu*/u*u.
    private static (Matrix<T> Matrix, double[] Spectrum) WithKnownSpectrum(int n)
    {
        double[] spectrum = [.. Enumerable.Range(0, n).Select(i => (0.25 * i) - 3)];
        Matrix<T> u = Matrix<T>.Random(n, 1, new Random(4));
        (Matrix<T> outer, Complex inner) = (u * u.Adjoint(), (u.Adjoint() * u)[0, 0]);
        var h = new Matrix<T>(n, n, (i, j) => (i == j ? 1 : 0) - (2 * outer[i, j] / inner));
        return (h * Matrix<T>.Diagonal(spectrum) * h, spectrum);
    }

    private void AssertEigenpairs(Matrix<T> a, double[] expected, Matrix<T> vectors)
    {
        Assert.That(_values[..expected.Length], Is.EqualTo(expected).Within(1e-12));
        Assert.That((a * vectors).DistanceTo(vectors * Matrix<T>.Diagonal(expected)), Is.Zero.Within(1e-11));
        Assert.That(
            (vectors.Adjoint() * vectors).DistanceTo(Matrix<T>.Identity(expected.Length)), Is.Zero.Within(1e-12));
        Assert.That(vectors.GapsAreIntact);
    }

    private bool TryEigen(Matrix<T> a, int first, int count, T[] vectors, int ldz) => Lapack.TryEigen<T>(
        a.Rows, WithSpareColumn(a), a.Leading, first, count, _values, vectors, ldz, _work, _realWork, _integerWork);

    private bool TryQrIteration(Matrix<T> a)
    {
        T[] padded = WithSpareColumn(a);
        bool succeeded = Lapack.TryEigenByQrIteration<T>(a.Rows, padded, a.Leading, _values, _work, _realWork);
        Array.Copy(padded, a.Elements, a.Elements.Length);
        return succeeded;
    }

    private static T[] WithSpareColumn(Matrix<T> a) => [.. a.Elements, .. new T[a.Leading]];
}
