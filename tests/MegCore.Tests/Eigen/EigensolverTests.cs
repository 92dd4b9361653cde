using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Tests.References;

namespace MegCore.Tests.Eigen;

/// <summary>Matrices with a known spectrum, most of them degenerate.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class EigensolverTests<T>
    where T : unmanaged, INumberBase<T>
{
    private const int Order = 60, Wanted = 5;

    private static readonly Dictionary<string, Func<int, double>> Spectra = new()
    {
        ["zero"] = _ => 0,
        ["identity"] = _ => 1,
        ["even"] = i => i - 7,
        ["cycle"] = i => -2 * Math.Cos(Math.Tau * ((i + 1) / 2) / Order),
        ["complete graph"] = i => i < Order - 1 ? -1 : Order - 1,
        ["cluster across the cut"] = i => i is >= 3 and < 12 ? 3 + (1e-13 * i) : i,
        ["graded"] = i => -Math.Pow(2, -i),
        ["huge"] = i => 1e140 * (i / 2),
        ["tiny"] = i => 1e-140 * (i / 2),
    };

    private static IEnumerable<string> Names => Spectra.Keys;

    [Test]
    public void TheBlockEigensolverFindsTheLowestPairs([ValueSource(nameof(Names))] string name, [Values] bool isDense)
    {
        using var setting = new Setting(name, isDense, seed: 1);
        var v = new Block<T>(new T[Order * 8], Order, 8);
        setting.Work.Random.Fill(v);
        setting.Work.Orthonormalizer.Orthonormalize(v);

        double[] values = new double[8];
        setting.Eigensolver.Solve(setting, v, Wanted, tolerance: 1e-11, values);

        Assert.That(values[..Wanted], Is.EqualTo(setting.Spectrum[..Wanted]).Within(1e-9 * setting.Norm));
        Assert.That(setting.Work.Orthonormalizer.Defect(v), Is.LessThan(1e-13));
        var images = new Block<T>(new T[Order * 8], Order, 8);
        setting.Apply(v, images);
        for (int k = 0; k < Order * Wanted; k++)
        {
            (int i, int j) = Math.DivRem(k, Wanted);
            Complex residual = Complex.CreateChecked(images[i, j]) - (values[j] * Complex.CreateChecked(v[i, j]));
            Assert.That(residual.Magnitude, Is.LessThanOrEqualTo(1e-10 * setting.Norm));
        }
    }

    [Test]
    public void LanczosBracketsTheLowestEigenvalueAtEveryStep(
        [ValueSource(nameof(Names))] string name, [Range(1, 3)] int seed)
    {
        using var setting = new Setting(name, isDense: false, seed);
        (Lanczos<T> lanczos, double lowest) = (setting.Work.Lanczos, setting.Spectrum[0]);
        var nothing = new ReadOnlyBlock<T>([], Order, 0);
        lanczos.Start(nothing);

        // Well past the order, where the vectors have long lost their orthogonality.
        while (lanczos.Steps < 4 * Order && !lanczos.IsExhausted)
        {
            lanczos.Step(setting, nothing);
            Assert.That(lanczos.LowerBound(), Is.LessThanOrEqualTo(lowest + (1e-13 * setting.Norm)));
            Assert.That(lanczos.UpperBound(), Is.GreaterThanOrEqualTo(lowest - (1e-13 * setting.Norm)));
        }

        Assert.That(lanczos.LowerBound(), Is.EqualTo(lowest).Within(1e-9 * setting.Norm));
    }

    // About one start in a hundred million is this unlucky, which is well above the stated risk.
    [Test]
    public void LanczosIsNotFooledByAStartThatIsNearlyOrthogonalToTheLowestVector()
    {
        using var setting = new Setting("identity", isDense: false, seed: 1);
        (Lanczos<T> lanczos, var hiding) = (setting.Work.Lanczos, new Hiding(overlap: 1e-9));
        var nothing = new ReadOnlyBlock<T>([], Order, 0);
        lanczos.Start(nothing);

        for (int step = 0; step < 100; step++)
        {
            lanczos.Step(hiding, nothing);
            Assert.That(lanczos.LowerBound(), Is.LessThanOrEqualTo(-1 + 1e-13));
        }

        Assert.That(lanczos.UpperBound(), Is.EqualTo(-1).Within(1e-12));
    }

    /// <summary>
    /// Has the eigenvalue −1 at an eigenvector that it picks on seeing the start, and the rest in [0, 1].
    /// </summary>
    private sealed class Hiding(double overlap) : IOperator<T>
    {
        private Matrix? _matrix;

        public void Apply(ReadOnlyBlock<T> block, Block<T> product)
        {
            if (_matrix is null)
            {
                // u lies in the plane of the first two axes, where the diagonal part is 0.
                Complex a = Complex.CreateChecked(block[0, 0]), b = Complex.CreateChecked(block[1, 0]);
                double length = double.Hypot(a.Magnitude, b.Magnitude), tilt = overlap / length;
                Complex[] u =
                [
                    (Complex.Conjugate(b) + (tilt * a)) / length, ((tilt * b) - Complex.Conjugate(a)) / length,
                    .. new Complex[Order - 2],
                ];
                _matrix = Matrix.From(
                    Order, (i, j) => (i == j && i > 1 ? (double)i / Order : 0) - (u[i] * Complex.Conjugate(u[j])));
            }

            _matrix.Multiply(block, product);
        }

        public ReadOnlyBlock<T> Form() => throw new NotSupportedException();
    }

    private sealed class Setting : IOperator<T>, IDisposable
    {
        private readonly Matrix _matrix;

        public Setting(string name, bool isDense, int seed)
        {
            Spectrum = [.. Enumerable.Range(0, Order).Select(Spectra[name]).Order()];
            _matrix = Matrix.WithSpectrum(Spectrum, new Random(seed), isComplex: typeof(T) == typeof(Complex));
            Work = new(Order, isDense, new Arena(), Workers.CallingThread, (ulong)seed);
            Eigensolver = new(Work);
            Work.Arena.Reserve(8);
        }

        public double[] Spectrum { get; }

        public double Norm => Spectrum.Max(Math.Abs);

        public Workspace<T> Work { get; }

        public BlockEigensolver<T> Eigensolver { get; }

        public void Apply(ReadOnlyBlock<T> block, Block<T> product) => _matrix.Multiply(block, product);

        public ReadOnlyBlock<T> Form() => new(
            Enumerable.Range(0, Order * Order).Select(k => T.CreateTruncating(_matrix[k / Order, k % Order])).ToArray(),
            Order,
            Order);

        public void Dispose() => Work.Arena.Dispose();
    }
}
