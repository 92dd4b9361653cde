using System.Numerics;
using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Paper;

[TestFixture(EigenPath.Dense)]
[TestFixture(EigenPath.Iterative)]
public class StepCertificateTests(EigenPath path)
{
    /// <summary>The paper's lemma, for the exact step Z, the low-rank step X⁺, and any X* of rank at most r.</summary>
    [Test]
    public void TheBregmanErrorOfAStepNeverExceedsItsBound([Range(1, 60)] int seed)
    {
        var random = new Random(seed);
        (int n, double trace) = (random.Next(2, 20), Math.Pow(10, random.Next(-3, 4)));
        (int rank, double step) = (random.Next(1, n), Math.Pow(10, (2 * random.NextDouble()) - 2) / trace);
        Instance<Complex> instance = Instances.Nearest<Complex>(
            Matrix.WithSpectrum([.. random.Gaussian(n).Select(x => x * trace)], random, isComplex: true), trace);
        using Solver<Complex> solver = instance.CreateSolver(path.LowRank(rank, step) with
        {
            Epsilon = new(0.75 * Math.Pow(10, -4 * random.NextDouble()), Offset: 1, Power: random.Next(4)),
            CertificateEigenvalues = random.Next(rank + 1, n + 1),
        });
        Complex[] start = [.. random.Gaussian(n * rank).Select(x => new Complex(x, x * x))];
        solver.WarmStart(new(start, n, rank), [.. Enumerable.Repeat(1.0, rank)]);
        Matrix other =
            Matrix.WithSpectrum([.. Enumerable.Range(0, n).Select(i => i < rank ? trace / rank : 0)], random);

        for (int t = 1; t <= 4; t++)
        {
            Matrix y = Exponent(instance, solver, step).Map(Math.Exp), exact = new Matrix(n).Plus(trace / y.Trace, y);
            solver.Step();
            Matrix logDifference = exact.Map(Math.Log).Plus(-1, Matrix.From(solver.Solution).Map(Math.Log));

            // B(Z, X⁺) = ⟨Z, log Z − log X⁺⟩, and B(X*, X⁺) − B(X*, Z) = ⟨X*, log Z − log X⁺⟩.
            double error = Math.Max(exact.Dot(logDifference), other.Dot(logDifference)) / trace;
            Assert.That(error, Is.LessThanOrEqualTo(solver.StepCertificate!.Value.BregmanBound + 1e-7), $"step {t}");
        }
    }

    [TestCase(null)]
    [TestCase(10)]
    [TestCase(29)]
    [TestCase(30)]
    public void TheRatioMatchesTheSpectrumOfY(int? count)
    {
        (StepCertificate certificate, double[] y) =
            StepWithAHeavyTail(options => options with { CertificateEigenvalues = count });

        // Only LAPACK's λ is exact. Lanczos stops as soon as it has decided the test.
        double slack = path == EigenPath.Dense || count == 30 ? 1e-9 : 0.5;
        Assert.That(certificate.LogRatio - LogRatio(y, count ?? 3), Is.InRange(-1e-9, slack));
        Assert.That(certificate.CheapLogRatio - LogRatio(y, 3), Is.InRange(-1e-9, slack));
        Assert.That(certificate.IsEstimate, Is.False);
    }

    [Test]
    public void TheEstimateOfTheTraceIsCloseAndSaysWhatItIs()
    {
        (StepCertificate certificate, double[] y) =
            StepWithAHeavyTail(options => options with { EstimateCertificateTrace = true });

        double gain = LogRatio(y, 3) - LogRatio(y, 30);
        Assert.That(gain, Is.GreaterThan(0.3), "The tail matters");
        Assert.That(certificate.CheapLogRatio - certificate.LogRatio, Is.EqualTo(gain).Within(0.06));
        Assert.That(certificate.IsEstimate);
    }

    private static double LogRatio(double[] descending, int count) =>
        Math.Log(28 * descending[2] / (0.4 * descending[..count].Sum()));

    private static Matrix Exponent<T>(Instance<T> instance, Solver<T> solver, double step)
        where T : unmanaged, INumberBase<T>
    {
        Matrix x = Matrix.From(solver.Solution);
        return x.Map(Math.Log).Plus(-step, instance.Formula(x).Gradient);
    }

    private (StepCertificate, double[] SpectrumOfY) StepWithAHeavyTail(Func<SolverOptions, SolverOptions> choose)
    {
        Instance<double> instance = Instances.Linear(30, 0);
        using Solver<double> solver = instance.CreateSolver(choose(path.LowRank(2, 0.2) with { Epsilon = 0.4 }));
        solver.Step();
        double[] y = [.. Exponent(instance, solver, 0.2).Eigenvalues().Select(Math.Exp).OrderDescending()];
        solver.Step();
        return (solver.StepCertificate!.Value, y);
    }
}
