using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>
/// Data on which the mirror step alone crawls. The budgets are a few times what the factor step takes.
/// </summary>
[TestFixture(EigenPath.Dense, 1)]
[TestFixture(EigenPath.Iterative, 2)]
public class IllConditionedTests(EigenPath path, int threads)
{
    private SolverOptions Options => path.Options() with { Threads = threads };

    [Test]
    public void SingularValuesThatSpanAHundredAreRecovered([Values(1, 2)] int seed, [Values] bool isBound)
    {
        const int Side = 80;
        var random = new Random(seed);
        double[] singular = [100, 10, 1];
        double[][] u = Orthonormal(random, Side, 3), v = Orthonormal(random, Side, 3);
        double Entry(int i, int j) => singular.Select((value, k) => value * u[k][i] * v[k][j]).Sum();
        int[] seen = [.. Enumerable.Range(0, Side * Side).Where(_ => random.NextDouble() < 0.5)];
        int[] rows = [.. seen.Select(k => k / Side)], columns = [.. seen.Select(k => k % Side)];
        var objective = new CompletionObjective(Side, Side, rows, columns, [.. rows.Zip(columns, Entry)]);
        double trace = 2 * singular.Sum();
        using var solver = new Solver<double>(
            objective, isBound ? TraceConstraint.AtMost(trace) : TraceConstraint.EqualTo(trace), Options);

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.GradientProducts, Is.LessThan(8000));
        for (int i = 0; i < Side; i++)
        {
            Assert.That(solver.Solution.Entry(i, Side + i), Is.EqualTo(Entry(i, i)).Within(1e-4));
        }
    }

    [Test]
    public void FeaturesInUnevenUnitsCostLittleMore([Values(1, 2)] int seed, [Values] bool isUsers)
    {
        const int N = 12, Count = 400;
        var random = new Random(seed);
        double[] units = [.. Enumerable.Range(0, N).Select(i => Math.Pow(100, i / (N - 1.0)))];
        double[] x = [.. random.Gaussian(N).Select((value, i) => value / units[i])];
        double[][] features =
            [.. Enumerable.Range(0, Count).Select(_ => random.Gaussian(N).Zip(units, (f, unit) => f * unit).ToArray())];
        double[] y = [.. features.Zip(random.Gaussian(Count), (a, noise) => Math.Pow(Dot(a, x), 2) + noise)];
        Matrix[] outers = [.. features.Select(a => Matrix.From(N, (i, j) => a[i] * a[j]))];

        // Metric learning: ½ Σ (aᵀ·X·a − y)².
        Instance<double> instance = Instances.Own<double>(N, Dot(x, x), at =>
        {
            double[] residuals = [.. outers.Zip(y, (outer, distance) => outer.Dot(at) - distance)];
            return (0.5 * Dot(residuals, residuals),
                Matrix.From(N, (i, j) => features.Select((a, k) => residuals[k] * a[i] * a[j]).Sum()));
        });
        double[] flat = [.. features.SelectMany(a => a)];
        instance = isUsers ? instance : instance with { Objective = new SensingObjective(N, flat, flat, y) };
        using Solver<double> solver = instance.CreateSolver(Options);

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.GradientProducts, Is.LessThan(12_000));
        instance.AssertHonest(solver.Solution, result);
    }

    [Test]
    public void TheMirrorStepAloneReachesTheSameOptimumInMoreSteps()
    {
        Instance<double> instance = Instances.Completion(30, 40, 4);
        using Solver<double> both = instance.CreateSolver(Options);
        using Solver<double> mirror = instance.CreateSolver(Options with { Method = Method.Mirror });

        (SolveResult quick, SolveResult slow) = (both.Solve(), mirror.Solve());

        Assert.That((quick.Status, slow.Status), Is.EqualTo((SolveStatus.Optimal, SolveStatus.Optimal)));
        instance.AssertHonest(mirror.Solution, slow);
        Assert.That(slow.Objective, Is.EqualTo(quick.Objective).Within(slow.Gap + quick.Gap));
        Assert.That(slow.Iterations, Is.GreaterThan(quick.Iterations));
    }

    [Test]
    public void ACancellationEndsAFactorStepAtItsNextPass([Values(30, 45, 60)] int evaluation)
    {
        Instance<double> plain = Instances.Completion(30, 40, 4);
        using var source = new CancellationTokenSource();
        int count = 0;
        Instance<double> instance = Instances.Own<double>(70, plain.Constraint.Trace, x =>
        {
            if (++count == evaluation)
            {
                source.Cancel();
            }

            return plain.Formula(x);
        });
        using Solver<double> solver = instance.CreateSolver(Options);

        SolveResult result = solver.Solve(new() { Tolerance = 1e-12 }, cancellation: source.Token);

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Cancelled));
        Assert.That(count, Is.InRange(evaluation, evaluation + 3));
    }

    private static double Dot(double[] x, double[] y) => x.Zip(y, (a, b) => a * b).Sum();

    private static double[][] Orthonormal(Random random, int length, int count)
    {
        List<double[]> vectors = [];
        while (vectors.Count < count)
        {
            double[] next = random.Gaussian(length);
            foreach (double[] earlier in vectors)
            {
                double overlap = Dot(next, earlier);
                next = [.. next.Zip(earlier, (a, b) => a - (overlap * b))];
            }

            double norm = Math.Sqrt(Dot(next, next));
            vectors.Add([.. next.Select(value => value / norm)]);
        }

        return [.. vectors];
    }
}
