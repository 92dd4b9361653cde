using System.Numerics;
using MegCore.Tests.References;

namespace MegCore.Tests.Paper;

public class ExactTests
{
    [Test]
    public void StepsFollowTheMatrixExponential([Values] bool decays)
    {
        Instance<Complex> instance = Instances.Likelihood(5, 2);
        Schedule step = decays ? Schedule.InverseSquareRoot(0.01) : 0.01;
        using Solver<Complex> solver = instance.CreateSolver(new() { Method = Method.Exact, StepSize = step });
        var log = new Matrix(5);
        Matrix x = Matrix.From(5, (i, j) => i == j ? 0.2 : 0);

        for (int t = 1; t <= 25; t++)
        {
            log = log.Plus(-0.01 / (decays ? Math.Sqrt(t) : 1), instance.Formula(x).Gradient);
            double top = log.Eigenvalues()[^1], sum = log.Eigenvalues().Sum(value => Math.Exp(value - top));
            x = log.Map(value => Math.Exp(value - top) / sum);
            solver.Step();
            Assert.That(Matrix.From(solver.Solution).DistanceTo(x), Is.LessThan(1e-12));
        }
    }

    [Test]
    public void AnEigenvalueThatHasUnderflowedComesBack()
    {
        Matrix cost = Matrix.WithSpectrum([0, 1000, 2000], new(1));
        double sign = 1;
        Instance<double> instance =
            Instances.Own<double>(3, 3, x => (sign * cost.Dot(x), new Matrix(3).Plus(sign, cost)));
        using Solver<double> solver = instance.CreateSolver(new() { Method = Method.Exact, StepSize = 1 });
        var threeSteps = new StoppingRule { Tolerance = 0, MaxIterations = 3 };

        solver.Solve(threeSteps);
        Assert.That(solver.Solution.Weights.ToArray(), Is.EqualTo(new[] { 3.0, 0, 0 }));

        sign = -1;
        solver.Solve(threeSteps);
        Assert.That(solver.Solution.Weights.ToArray(), Is.All.EqualTo(1).Within(1e-10));
    }

    [Test]
    public void ReachesAProvenOptimumWithNoStepGiven()
    {
        Instance<double> instance = Instances.Sensing(16, 2);
        using Solver<double> solver = instance.CreateSolver(new() { Method = Method.Exact });
        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result);
    }
}
