using MegCore.Tests.References;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public class SmoothProgramTests
{
    [Test]
    public void FindsTheNearestCorrelationMatrix([Values(3, 30)] int n, [Values(1e-4, 1e-7)] double tolerance)
    {
        var random = new Random(n);
        Matrix target = DenseProgram.Of(n, Triangle(n, (i, j) => i == j ? 1 : (2.4 * random.NextDouble()) - 1.2));
        SemidefiniteProgram unitDiagonal = Constrained(Enumerable.Range(0, n).Select(i => Sparse(n, (i, i, 1))));
        using var solver = SdpSolver.Minimizing(new Distance(target), unitDiagonal);

        SdpResult result = solver.Solve(new() { Tolerance = tolerance });

        double optimum = Math.Pow(AlternatingProjections(target).DistanceTo(target), 2) / 2;
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(optimum).Within(4 * tolerance * optimum));
        Assert.That(result.Bound, Is.InRange(optimum * (1 - (4 * tolerance)), optimum * (1 + 1e-10)));
        Assert.That(
            Enumerable.Range(0, n).Select(i => solver.Solution.Entry(i, i)), Is.All.EqualTo(1).Within(2 * tolerance));
    }

    [Test]
    public void TakesRangesAndACostWithNoTrace([Values(1e-6, 1, 1e6)] double unit)
    {
        // Each entry of the diagonal is clamped on its own, after the cost has moved its target.
        const double None = double.PositiveInfinity;
        Matrix target = DenseProgram.Times(unit, DenseProgram.Of(4, Diagonal(5, 1, 2, -3)));
        var program = new SemidefiniteProgram(
            Sparse(4, (2, 2, unit)), [.. Enumerable.Range(0, 3).Select(i => Sparse(4, (i, i, 1)))],
            [-None, 2 * unit, unit], [4 * unit, None, 9 * unit]);
        using var solver = SdpSolver.Minimizing(new Distance(target), program);

        SdpResult result = solver.Solve(new() { Tolerance = 1e-6 });

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(3 * unit * unit).Within(1e-3).Percent);
        Assert.That(
            Enumerable.Range(0, 4).Select(i => solver.Solution.Entry(i, i) / unit),
            Is.EqualTo([4, 2, 3, 0]).Within(1e-3));
        Assert.That(solver.Multipliers.ToArray().Select(y => y / unit), Is.EqualTo([1, -1, 0]).Within(1e-3));
    }

    [Test]
    public void ContradictoryConstraintsAreInfeasible()
    {
        SemidefiniteProgram program =
            Constrained([Sparse(2, (0, 0, 1)), Sparse(2, (1, 1, 1)), Sparse(2, (0, 1, 0.5))], [1, 1, 2]);
        using var solver = SdpSolver.Minimizing(new Distance(DenseProgram.Of(2)), program);

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Infeasible));
        double[] y = solver.Multipliers.ToArray();
        double lowest = DenseProgram.Of(2, (0, 0, y[0]), (1, 1, y[1]), (0, 1, y[2] / 2)).Eigenvalues()[0];
        Assert.That(y[0] + y[1] + (2 * y[2]) - (2 * lowest), Is.Negative);
    }

    [Test]
    public void BadArgumentsAreRefused()
    {
        SemidefiniteProgram program = KnownProgram.Theta(5).Program;
        var objective = new Distance(DenseProgram.Of(5));

        Assert.That(() => SdpSolver.Minimizing(new Distance(DenseProgram.Of(4)), program), Throws.ArgumentException);
        Assert.That(
            () => SdpSolver.Minimizing(objective, program, options: new() { Method = Method.InteriorPoint }),
            Throws.ArgumentException.With.Message.Contains("smooth"));
        Assert.That(
            () => new SemidefiniteProgram(Sparse(2), [Sparse(2, (0, 0, 1))], [2], [1]),
            Throws.ArgumentException.With.Message.Contains("constraint 0"));
    }

    /// <summary>Higham's method (2002), with Dykstra's correction.</summary>
    private static Matrix AlternatingProjections(Matrix target)
    {
        (Matrix x, Matrix correction) = (target, DenseProgram.Of(target.Order));
        for (double change = 1; change > 1e-13;)
        {
            Matrix corrected = x.Plus(-1, correction), positive = corrected.Map(value => Math.Max(value, 0));
            Matrix next = Matrix.From(target.Order, (i, j) => i == j ? 1 : positive[i, j]);
            (change, correction, x) = (next.DistanceTo(x) / target.Order, positive.Plus(-1, corrected), next);
        }

        return x;
    }

    private sealed class Distance(Matrix target) : IObjective<double>
    {
        private Matrix _residual = Matrix.From(target.Order, (_, _) => 0);

        public int Order => target.Order;

        public double Evaluate(FactoredMatrix<double> x) =>
            (_residual = Matrix.From(x).Plus(-1, target)).Dot(_residual) / 2;

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product) =>
            _residual.Multiply(block, product);
    }
}
