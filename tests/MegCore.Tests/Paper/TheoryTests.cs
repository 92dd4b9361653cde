using MegCore.Tests.References;

namespace MegCore.Tests.Paper;

public class TheoryTests
{
    // At trace 1, 2β + (1 + 2·√(2r*)/λ)·G = 6 + 17·2 = 40.
    private static readonly ProblemConstants Constants = new()
    {
        Order = 100,
        Trace = 1,
        Smoothness = 3,
        GradientBound = 2,
        Eigengap = 0.5,
        OptimalRank = 2,
        SmallestWeight = 0.25,
    };

    [Test]
    public void ThePrescriptionsAreTheTheorems()
    {
        const double Radius = 0.5 / 40 / 4, Epsilon = Radius * Radius / 8;
        (Prescription known, Prescription over) = (Constants.ForLowRank(2), Constants.ForLowRank(5));
        Prescription sampled = Constants.ForStochastic(steps: 400, deviation: 0.01);

        Assert.That(known.WarmStartRadius, Is.EqualTo(Radius).Within(1e-18));
        Assert.That(known.Options.StepSize!.At(7), Is.EqualTo(1.0 / 3));
        Assert.That(
            known.Options.Epsilon.At(3), Is.EqualTo(Epsilon / 8 / Math.Pow(3 + 1 + 36, 3)).Within(1e-10).Percent);
        Assert.That(over.Options.Epsilon.At(3), Is.EqualTo(3 * known.Options.Epsilon.At(3)).Within(1e-10).Percent);
        Assert.That(sampled.WarmStartRadius, Is.EqualTo(Radius / 2).Within(1e-18));
        Assert.That(sampled.Options.StepSize!.At(7), Is.EqualTo(Radius / 2 / (2 * 2 * 20)).Within(1e-18));
        Assert.That(sampled.Options.BatchSize, Is.EqualTo(Math.Ceiling(128 * 16 * Math.Log(40_000))));
        Assert.That(
            Constants.ForStochastic(400, deviation: 1).Options.BatchSize,
            Is.EqualTo(Math.Ceiling(16 / Math.Pow(Radius, 2) * Math.Log(3200))));
        Assert.That(
            Constants.ForExact(8).Options.StepSize!.At(4), Is.EqualTo(Math.Sqrt(Math.Log(100)) / 4).Within(1e-15));
    }

    /// <summary>½‖X − τ·M‖², for M = diag(0.9, 0.5, −0.3, …), whose optimum is τ·diag(0.7, 0.3, 0, …).</summary>
    [Test]
    public void FromWithinTheRadiusTheCertificateAlwaysHolds([Values(0.1, 1, 30)] double trace, [Values(2, 3)] int rank)
    {
        Matrix target = Matrix.From(8, (i, j) => i != j ? 0 : trace * (i == 0 ? 0.9 : i == 1 ? 0.5 : -0.3));
        Prescription prescription = new ProblemConstants
        {
            Order = 8,
            Trace = trace,
            Smoothness = 1,
            GradientBound = 1.3 * trace,
            Eigengap = 0.5 * trace,
            OptimalRank = 2,
            SmallestWeight = 0.3 * trace,
        }.ForLowRank(rank);
        using Solver<double> solver = Instances.Nearest<double>(target, trace).CreateSolver(prescription.Options);
        var optimum =
            new FactoredMatrix<double>(new([1, 0, 0, 1, .. new double[12]], 8, 2), [0.7 * trace, 0.3 * trace]);
        double radius = prescription.WarmStartRadius;
        solver.WarmStart(optimum.Vectors, [0.7 + (radius / 4), 0.3 - (radius / 4)]);
        Assert.That(Bregman.Distance(optimum, solver.Solution) / (trace * radius * radius), Is.InRange(0.1, 1));

        solver.Solve(new() { Tolerance = 0, MaxIterations = 50 });

        Assert.That(solver.StepCertificate!.Value.HeldSince, Is.EqualTo(1));
        Assert.That(solver.Solution.Weights[0] / trace, Is.EqualTo(0.7).Within(radius / 100));
    }

    [TestCase(SpectralSign.AsPrinted, new[] { 0, 0.5, 1.5 })]
    [TestCase(SpectralSign.Descending, new[] { 2.0, 0, 0 })]
    public void TheSpectralStartProjectsTheEigenvalues(SpectralSign sign, double[] weights)
    {
        foreach (int n in new[] { 6, 300 })
        {
            int[] indices = [.. Enumerable.Range(0, n)];
            double[] costs = [.. indices.Select(i => i switch { 0 => -7, 1 => -4, 2 => -3, _ => 1.0 * i })];
            var objective = new LinearObjective(new LowRankPlusSparse(n, indices, indices, costs));

            (double[] v, double[] w) = SpectralStart.Find(objective, trace: 2, rank: 3, sign: sign);

            Assert.That(w, Is.EqualTo(weights).Within(1e-9));
            Assert.That(new[] { v[0], v[4], v[8] }.Select(Math.Abs), Is.All.EqualTo(1).Within(1e-9));
        }
    }
}
