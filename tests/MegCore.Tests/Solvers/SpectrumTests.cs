using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>Linear objectives whose optimum is a known eigenvalue, most of them repeated or clustered.</summary>
public class SpectrumTests
{
    private static readonly int[] Orders = [6, 41, 301];

    [Test]
    public void Cycle([ValueSource(nameof(Orders))] int n)
    {
        int[] nodes = [.. Enumerable.Range(0, n)];
        var adjacency =
            new LowRankPlusSparse(n, nodes, [.. nodes.Select(i => (i + 1) % n)], [.. nodes.Select(_ => 2.0)]);

        AssertLowestEigenvalue(adjacency, 2 * Math.Cos(Math.Tau * (n / 2) / n));
    }

    [Test]
    public void CompleteGraph([ValueSource(nameof(Orders))] int n, [Values(1, -1)] int sign)
    {
        int[] nodes = [.. Enumerable.Range(0, n)];
        double[] ones = [.. nodes.Select(_ => 1.0)];
        var adjacency =
            new LowRankPlusSparse(n, nodes, nodes, [.. ones.Select(x => -sign * x)], new(ones, n, 1), [sign]);

        AssertLowestEigenvalue(adjacency, sign > 0 ? -1 : 1 - n);
    }

    [Test]
    public void MultipleOfTheIdentity([ValueSource(nameof(Orders))] int n, [Values(0, 1, -3)] double value) =>
        AssertLowestEigenvalue(Diagonal(n, _ => value), value);

    [Test]
    public void ASingularMatrix([ValueSource(nameof(Orders))] int n) => AssertLowestEigenvalue(Diagonal(n, i => i), 0);

    // The start is an exact eigenvector, and the lowest one is barely lower, so only the certificate can find it.
    [Test]
    public void AWarmStartOnASaddle([Values(40, 3000)] int n)
    {
        var objective = new LinearObjective(Diagonal(n, i => i switch { 0 => 1, 1 => 0.999, _ => 1.001 + i }));
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(1));
        solver.WarmStart(new([1, .. new double[n - 1]], n, 1), [1]);

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(0.999).Within(1e-6));
    }

    [Test]
    public void AFixedTermShiftsAnotherObjective([Values] EigenPath path)
    {
        Instance<double> instance = Instances.Linear(20, 2, rest: Instances.Sensing(20, 2));
        using Solver<double> solver = instance.CreateSolver(path.Options());
        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result);
    }

    private static LowRankPlusSparse Diagonal(int n, Func<int, double> entry)
    {
        int[] indices = [.. Enumerable.Range(0, n)];
        return new(n, indices, indices, [.. indices.Select(entry)]);
    }

    private static void AssertLowestEigenvalue(LowRankPlusSparse cost, double lowest)
    {
        foreach (EigenPath path in Enum.GetValues<EigenPath>())
        {
            using var solver =
                new Solver<double>(new LinearObjective(cost), TraceConstraint.EqualTo(2), path.Options());
            SolveResult result = solver.Solve();

            Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
            Assert.That(result.Objective - (2 * lowest), Is.InRange(-1e-11, result.Gap + 1e-15));
        }
    }
}
