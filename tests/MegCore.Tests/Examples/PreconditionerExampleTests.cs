using MegCore.Tests.References;

namespace MegCore.Tests.Examples;

/// <summary>The manual's preconditioner, which is a whole file so that it can show its usings.</summary>
public class PreconditionerExampleTests
{
    [Test]
    public void TheManualShowsTheWholeFile()
    {
        string file = File.ReadAllText($"{Repository.Root}/tests/MegCore.Tests/Examples/DiagonalFitPreconditioner.cs");

        Assert.That(File.ReadAllText($"{Repository.Root}/docs/library.md"), Does.Contain($"\n{file}```"));
    }

    [Test]
    public void ItInvertsTheShiftedCurvature()
    {
        var random = new Random(1);
        double[] u = random.Gaussian(12), d = random.Gaussian(12), result = new double[12];
        double[] image =
        [
            .. u.Chunk(3).Zip(d.Chunk(3)).SelectMany(rows => rows.First.Zip(
                rows.Second, (p, q) => (4 * p * rows.First.Zip(rows.Second, (a, b) => a * b).Sum()) + (0.5 * q))),
        ];
        var preconditioner = new DiagonalFitPreconditioner();
        preconditioner.Update(new(u, 4, 3), 0.5, damping: 0);
        preconditioner.Apply(new(image, 4, 3), new(result, 4, 3));

        Assert.That(result, Is.EqualTo(d).Within(1e-12));
    }

    [Test]
    public void ASolveUsesIt()
    {
        // The trace is 40 short of the targets' sum, so each of the 40 diagonal entries is 1 short.
        double[] target = [.. Enumerable.Range(0, 40).Select(i => 1 + Math.Pow(1.2, i))];
        var objective = new Preconditioned(new DocumentationTests.DiagonalFit(target));
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(target.Sum() - 40));
        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(20).Within(1e-4));
        Assert.That(objective.Updates, Is.Positive);
    }

    private sealed class Preconditioned(IObjective<double> fit) : IObjective<double>, IPreconditioner<double>
    {
        private readonly DiagonalFitPreconditioner _example = new();

        public int Updates { get; private set; }

        public int Order => fit.Order;

        public double Evaluate(FactoredMatrix<double> x) => fit.Evaluate(x);

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product) =>
            fit.ApplyGradient(block, product);

        public IPreconditioner<double> CreatePreconditioner(int reservedRank) => this;

        public void Update(ReadOnlyBlock<double> factor, double shift, double damping)
        {
            Updates++;
            _example.Update(factor, shift, damping);
        }

        public void Apply(ReadOnlyBlock<double> block, Block<double> result) => _example.Apply(block, result);
    }
}
