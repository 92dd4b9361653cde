using System.Numerics;
using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>
/// With a constant gradient C and a start that commutes with it, Algorithm 2 acts on each eigenvalue alone, which
/// gives its iterates in closed form.
/// </summary>
[TestFixture(EigenPath.Dense)]
[TestFixture(EigenPath.Iterative)]
[Category("Slow")]
public class LowRankTests(EigenPath path)
{
    private const int Order = 40;
    private const double Trace = 3;

    [TestCase(new[] { 0.0, 1, 2 }, 9.0, 0.5, TestName = "{m}(separated)")]
    [TestCase(new[] { 0.0, 0, 0 }, 9.0, 0.5, TestName = "{m}(repeated)")]
    [TestCase(new[] { 0.0, 1e-9, 2e-9 }, 3e-9, 0.5, TestName = "{m}(clustered across the rank)")]
    [TestCase(new[] { 0.0, 0, 0 }, 0.0, 0.5, TestName = "{m}(zero)")]
    [TestCase(new[] { 0.0, 1, 2 }, 9.0, 5000, TestName = "{m}(weights that underflow)")]
    [TestCase(new[] { 20.0, 1, 2 }, 9.0, 0.5, TestName = "{m}(a vector that falls behind)")]
    [TestCase(new[] { 50.0, 50, 50 }, 1.0, 0.5, TestName = "{m}(a start that misses every wanted vector)")]
    public void StepsFollowTheClosedForm(double[] leading, double next, double stepSize)
    {
        double[] costs = [.. leading, .. Enumerable.Range(1, Order - 3).Select(i => next * i)];
        int[] indices = [.. Enumerable.Range(0, Order)];
        var objective = new LinearObjective(new LowRankPlusSparse(Order, indices, indices, costs));
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(Trace), path.LowRank(3, stepSize));
        double[] start = new double[Order * 3];
        (start[0], start[4], start[8]) = (1, 1, 1);
        solver.WarmStart(new(start, Order, 3), [1, 1, 1]);

        double[] logs = [.. indices.Select(i => Math.Log((i < 3 ? 1 - Epsilon(0) : 0) + (Epsilon(0) * Trace / Order)))];
        long? certifiedFrom = null;
        for (int t = 1; t <= 12; t++)
        {
            solver.Step();
            certifiedFrom = StepOnEigenvalues(logs, costs, stepSize, Epsilon(t)) ? certifiedFrom ?? t : null;

            Matrix expected = Matrix.From(Order, (i, j) => i == j ? Math.Exp(logs[i]) : 0);
            Assert.That(Matrix.From(solver.Solution).DistanceTo(expected), Is.LessThan(1e-7), $"step {t}");
            Assert.That(solver.StepCertificate!.Value.HeldSince, Is.EqualTo(certifiedFrom), $"step {t}");
        }

        double[] sorted = [.. costs.Order()];
        Assert.That(solver.EstimateEigengap(), Is.EqualTo(sorted[3] - sorted[0]).Within(1e-6));
    }

    // A user's objective has no coefficients to remember, so it forms every gradient afresh.
    [Test]
    public void RecalledGradientsGiveTheSameSteps([Values(16, 48)] int oversampling)
    {
        Instance<double> sensing = Instances.Sensing(48, 1, oversampling: oversampling);
        Instance<double> plain = Instances.Own<double>(48, sensing.Constraint.Trace, sensing.Formula);
        using Solver<double> recalling = sensing.CreateSolver(path.LowRank(1));
        using Solver<double> reference = plain.CreateSolver(path.LowRank(1));
        var rule = new StoppingRule { Tolerance = 0, MaxIterations = 60 };

        (SolveResult result, SolveResult expected) = (recalling.Solve(rule), reference.Solve(rule));

        Assert.That(result.Objective, Is.EqualTo(expected.Objective).Within(1e-7).Percent);
        Assert.That(Matrix.From(recalling.Solution).DistanceTo(Matrix.From(reference.Solution)), Is.LessThan(1e-7));
        sensing.AssertHonest(recalling.Solution, result, 0);
    }

    [Test]
    public void EveryOrderAndRankSolves([Values(1, 2, 5)] int n, [Values(-1, 0, 1)] int rankPastOrder)
    {
        Instance<double> instance = Instances.Sensing(n, 1);
        using Solver<double> solver = instance.CreateSolver(path.LowRank(Math.Max(1, n + rankPastOrder)));
        SolveResult result = solver.Solve(new() { Tolerance = 1e-3 });

        Assert.That(
            (result.Status, result.Rank), Is.EqualTo((SolveStatus.Optimal, Math.Clamp(n + rankPastOrder, 1, n))));
        instance.AssertHonest(solver.Solution, result, 1e-3);
    }

    [Test]
    public void SolvesAComplexProblemWithNoStepGiven()
    {
        double[] spectrum = [5, 4, .. Enumerable.Range(0, 18).Select(i => -1.0 * i)];
        Instance<Complex> instance =
            Instances.Nearest<Complex>(Matrix.WithSpectrum(spectrum, new(1), isComplex: true), 3);
        using Solver<Complex> solver = instance.CreateSolver(path.LowRank(2));
        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Solution.Weights.ToArray(), Is.EqualTo(new[] { 2.0, 1 }).Within(1e-3));
        instance.AssertHonest(solver.Solution, result);
    }

    [Test]
    public void AStepThatIsCancelledHalfWayIsNotTaken()
    {
        using var source = new CancellationTokenSource();
        Instance<double> plain = Instances.Sensing(20, 2);
        int evaluations = 0;
        Instance<double> cancelling = Instances.Own<double>(20, plain.Constraint.Trace, x =>
        {
            // Two evaluations find the scale, and two the start.
            if (++evaluations == 4 + 3)
            {
                source.Cancel();
            }

            return plain.Formula(x);
        });
        using Solver<double> cut = cancelling.CreateSolver(path.LowRank(2, 1e-4) with { CheckObjective = false });
        using Solver<double> whole = plain.CreateSolver(path.LowRank(2, 1e-4));

        SolveResult result = cut.Solve(cancellation: source.Token);
        SolveResult expected = whole.Solve(new() { MaxIterations = 2 });

        Assert.That((result.Status, result.Iterations), Is.EqualTo((SolveStatus.Cancelled, 2)));
        Assert.That(result.Objective, Is.EqualTo(expected.Objective).Within(1e-4).Percent);
        cancelling.AssertHonest(cut.Solution, result);
    }

    [Test]
    public void FollowsATargetThatMovesToAnotherAxisAndChangesItsScale([Values(1, 1e-4)] double laterScale)
    {
        (double scale, double[] target) = (1, [0.9, 0.5, 0, 0, 0, 0]);
        Instance<double> instance = Instances.Own<double>(6, 1, x =>
        {
            Matrix difference = x.Plus(-1, Matrix.From(6, (i, j) => i == j ? target[i] : 0));
            return (0.5 * scale * difference.Dot(difference), new Matrix(6).Plus(scale, difference));
        });
        using Solver<double> solver = instance.CreateSolver(path.LowRank(2));
        var rule = new StoppingRule { Tolerance = 1e-3 };
        solver.Solve(rule);

        (scale, target) = (laterScale, [0.9, 0, 0.5, 0, 0, 0]);

        Assert.That(solver.Solve(rule).Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Solution.Entry(2, 2), Is.EqualTo(0.3).Within(0.01));
    }

    // One matrix of this order would take 8 TB.
    [Test]
    public void FormsNoMatrixOfFullOrder()
    {
        const int Large = 1_000_000;
        var objective = new LinearObjective(new LowRankPlusSparse(Large, [0, 1], [0, 1], [-2, -1]));
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(1), path.LowRank(2, stepSize: 5));

        Assert.That(solver.Solve(new() { Tolerance = 5e-2 }).Objective, Is.EqualTo(-2).Within(0.1));
    }

    private static double Epsilon(int t) => 0.8 / Math.Pow(t + 11, 2);

    /// <summary>Updates the logarithms of X's diagonal, and tells whether the paper's certificate holds.</summary>
    private static bool StepOnEigenvalues(double[] logs, double[] costs, double stepSize, double epsilon)
    {
        double[] exponents = [.. logs.Zip(costs, (log, cost) => log - (stepSize * cost))];
        int[] order = [.. Enumerable.Range(0, Order).OrderByDescending(i => exponents[i])];
        double[] y = [.. order.Select(i => Math.Exp(exponents[i] - exponents[order[0]]))];
        for (int place = 0; place < Order; place++)
        {
            logs[order[place]] = place < 3
                ? Math.Log((1 - epsilon) * Trace / y[..3].Sum()) + exponents[order[place]] - exponents[order[0]]
                : Math.Log(epsilon * Trace / (Order - 3));
        }

        return Math.Log((Order - 3) * y[3] / (epsilon * y[..4].Sum())) <= 2 * epsilon;
    }
}
