using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Problems;

/// <summary>Sensing of a planted X, with the first measurement at a higher gain than the others.</summary>
public class SensingProblemTests
{
    private const int N = 12, Count = 240;

    [Test]
    public void TheTruthIsRecoveredAtAnyGain([Values(1, 1e4, 1e6, 1e9)] double gain, [Values(1, 2, 3)] int seed)
    {
        (SensingProblem problem, Matrix truth) = Plant(gain, seed);
        using Solver<double> solver = problem.CreateSolver();

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(ErrorOf(solver, truth), Is.LessThan(1e-4));
    }

    [Test]
    public void WithoutTheStagesAWrongAnswerIsNeverOptimal(
        [Values(1e6, 1e9, 1e12)] double gain, [Values(1, 2)] int seed)
    {
        (SensingProblem problem, Matrix truth) = Plant(gain, seed);
        using var solver = new Solver<double>(problem.Objective, problem.Constraint);

        SolveStatus status = solver.Solve(new() { MaxIterations = 60 }).Status;

        Assert.That(status != SolveStatus.Optimal || ErrorOf(solver, truth) < 1e-4, $"It is {status}.");
    }

    [Test]
    public void TheScaleCountsALoudMeasurementAsAnOrdinaryOne()
    {
        double ScaleAt(double gain) => Plant(gain, seed: 1).Problem.Objective.Scale!.Value;

        Assert.That(ScaleAt(1e9), Is.EqualTo(ScaleAt(1e4)).Within(1e-9).Percent);
        Assert.That(ScaleAt(1e9), Is.InRange(ScaleAt(1), 100 * ScaleAt(1)));
    }

    [Test]
    public void WithNoiseTheStagesLeadToTheOptimumOfTheDataAsGiven()
    {
        SensingProblem problem = Plant(gain: 300, seed: 1, noise: 0.1).Problem;
        using Solver<double> staged = problem.CreateSolver();
        using var direct = new Solver<double>(problem.Objective, problem.Constraint);

        (SolveResult first, SolveResult second) = (staged.Solve(), direct.Solve());

        Assert.That((first.Status, second.Status), Is.EqualTo((SolveStatus.Optimal, SolveStatus.Optimal)));
        Assert.That(first.Objective, Is.EqualTo(second.Objective).Within(first.Gap + second.Gap));
    }

    private static double ErrorOf(Solver<double> solver, Matrix truth) =>
        Matrix.From(solver.Solution).DistanceTo(truth) / Math.Sqrt(truth.Dot(truth));

    private static (SensingProblem Problem, Matrix Truth) Plant(double gain, int seed, double noise = 0)
    {
        var random = new Random(seed);
        Matrix truth = Matrix.WithSpectrum([3, 2, .. new double[N - 2]], random);
        double[] a = [.. random.Gaussian(Count * N).Select((value, k) => k < N ? gain * value : value)];
        double[] b = random.Gaussian(Count * N);
        double[] y =
        [
            .. random.Gaussian(Count).Select((error, k) =>
                truth.Dot(Matrix.From(N, (i, j) => a[(k * N) + i] * b[(k * N) + j])) + (noise * error)),
        ];
        return (new(N, a, b, y, TraceConstraint.EqualTo(truth.Trace)), truth);
    }
}
