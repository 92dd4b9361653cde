using System.Numerics;
using MegCore.Mpi;

namespace MegCore.Cli.Tests.Mpi;

/// <summary>The package, as a user's program calls it. The scenarios run on every rank of a job.</summary>
[Parallelizable(ParallelScope.Children)]
public sealed class LibraryTests
{
    internal static Dictionary<string, Action<MpiWorld>> Scenarios { get; } = new()
    {
        ["sound"] = world =>
        {
            SumsOwnComplexObjectives(world);
            AWrongGradientOfOneShareIsRefused(world);
            TellsTheSolverWhatTheWholeWould(world);
            StepsAllocateNothing(world);

            // So many values travel in several pieces.
            double[] values = [.. Enumerable.Range(0, 2_500_000).Select(k => k + (double)world.Rank)];
            world.Sum(values);
            Assert.That(values.Where((sum, k) => sum != world.Count * (k + ((world.Count - 1) / 2.0))), Is.Empty);

            // Neither launcher binds these ranks, so they share all the processors.
            Assert.That(world.Threads, Is.EqualTo(Math.Max(1, Environment.ProcessorCount / world.Count)));
        },
        ["evaluation throws"] = world => world.Lead(
            new Distance([1, 2], weight: 1, failsAt: world.Rank == 1 ? 3 : -1), whole => Solve(whole)),
        ["leader throws"] = world => world.Lead(
            new Distance([1, 2], weight: 1), _ => throw new InvalidOperationException("The leader gives up.")),
        ["one leaves early"] = world => _ = world.Rank == 1 ? 0 : world.Max(1),
        ["others are busy"] = world => Thread.Sleep(
            world.Rank == 0 ? Timeout.Infinite : throw new InvalidOperationException("Nobody listens.")),
    };

    private static IEnumerable<TestCaseData> Jobs => [new(Mpiexec.Mpich, 2), new(Mpiexec.OpenMpi, 3)];

    [TestCaseSource(nameof(Jobs))]
    public void SharesAddUpToTheWhole(Mpiexec launcher, int ranks)
    {
        Run job = launcher.Start(ranks, Mpiexec.Scenario("sound"));

        Assert.That((job.ExitCode, job.Errors), Is.EqualTo((0, "")));
    }

    [TestCase("evaluation throws", "Evaluation 3 fails")]
    [TestCase("leader throws", "The leader gives up")]
    [TestCase("one leaves early", "out of step")]
    [TestCase("others are busy", "Nobody listens")]
    public void AFaultEndsTheJobWithItsCauseOnce(string scenario, string cause)
    {
        Run job = Mpiexec.Mpich.Start(2, Mpiexec.Scenario(scenario));

        Assert.That(job.Errors.Split(cause), Has.Length.EqualTo(2), job.Errors);
        Assert.That(job.ExitCode, Is.EqualTo(1));
    }

    [Test]
    public void TheManualsExampleFindsTheNearestDiagonal()
    {
        Run job = Mpiexec.Mpich.Start(3, Mpiexec.Scenario("example"));

        // The targets sum to 1.5, so each is missed by 0.25.
        Assert.That((job.ExitCode, job.Output.Trim()), Is.EqualTo((0, "Optimal, f = 0.0625")), job.Errors);
    }

    internal static int Example()
    {
        return MpiWorld.Run(world =>
        {
            double[] vectors = [1, 0, 0, 1], observations = [1, 0.5];
            Range mine = world.ShareOf(observations.Length);
            double[] a = vectors[(2 * mine.Start.Value)..(2 * mine.End.Value)], y = observations[mine];
            SensingObjective? share = y.Length == 0 ? null : new(order: 2, a, a, y);

            world.Lead(share, whole =>
            {
                var options = new SolverOptions { Threads = world.Threads };
                using var solver = new Solver<double>(whole, TraceConstraint.EqualTo(1), options);
                SolveResult result = solver.Solve(cancellation: world.Cancellation);
                Console.WriteLine($"{result.Status}, f = {result.Objective:F4}");
            });
            return 0;
        });
    }

    private static (SolveResult Result, Complex Corner) Solve(IObjective<Complex> objective)
    {
        using var solver = new Solver<Complex>(objective, TraceConstraint.EqualTo(1));
        return (solver.Solve(new() { Tolerance = 1e-9 }), solver.Solution.Entry(0, 1));
    }

    // The nearest X of trace 1 to u·u*, where ‖u‖² = 6, is u·u*/6. Rank k's term has the weight k + 1.
    private static void SumsOwnComplexObjectives(MpiWorld world)
    {
        IObjective<Complex>? kept = null;
        world.Lead(new Distance([1, new(0, 2), -1], weight: world.Rank + 1), whole =>
        {
            (SolveResult result, Complex corner) = Solve(kept = whole);
            Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
            Assert.That(result.Objective, Is.EqualTo(12.5 * world.Count * (world.Count + 1) / 2).Within(1e-6));
            Assert.That(Complex.Abs(corner - new Complex(0, -2.0 / 6)), Is.LessThan(1e-4));
            Assert.That((whole.Scale, whole.GradientTrace), Is.EqualTo(((double?)null, (double?)null)));
            Assert.That(((ObjectiveBase<Complex>)whole).Traits.IsHermitian, Is.False);
            Assert.That(() => world.Max(1), Throws.InvalidOperationException);
        });
        Assert.That(kept is null, Is.EqualTo(world.Rank > 0));
        if (kept is not null)
        {
            Assert.That(() => Solve(kept), Throws.InvalidOperationException);
        }
    }

    // The leader's own share is built in, so it must learn from the others that there is something to check.
    private static void AWrongGradientOfOneShareIsRefused(MpiWorld world)
    {
        IObjective<Complex> share = world.Rank == 0
            ? new TomographyObjective(["Z"], [1, 1], TomographyLoss.Squared)
            : new Distance([1, new(0, 2)], weight: 1, slip: world.Rank == 1 ? -1 : 1);
        world.Lead(share, whole => Assert.That(
            () => Solve(whole), Throws.TypeOf<ObjectiveException>().With.Message.Contains("gradient")));
    }

    private static void TellsTheSolverWhatTheWholeWould(MpiWorld world)
    {
        Func<Range, ObjectiveBase<double>>[] kinds = [Sensing, Completion];
        foreach (Func<Range, ObjectiveBase<double>> create in kinds)
        {
            ObjectiveBase<double> expected = create(..);
            world.Lead(create(UnevenShare(world)), sum =>
            {
                var whole = (ObjectiveBase<double>)sum;
                Assert.That(Traits(whole), Is.EqualTo(Traits(expected)));
                Assert.That(Figures(whole), Is.EqualTo(Figures(expected)).Within(1e-10));
            });
        }

        static object Traits(ObjectiveBase<double> f) =>
            (f.Order, f.LowerBound, f.Traits, f.Curvature);

        static double[] Figures(ObjectiveBase<double> f)
        {
            double[] v = [0.6, .. new double[f.Order - 2], 0.8], product = new double[f.Order];
            double value = f.Evaluate(new(new(v, f.Order, 1), [2], tail: 0.1));
            f.ApplyGradient(new(v, f.Order, 1), new(product, f.Order, 1));
            return [value, f.Scale!.Value, f.RoundingScale!.Value, f.GradientTrace!.Value, .. product];
        }
    }

    // Each rank counts from one of its evaluations to a later one, which covers all that it does between them.
    private static void StepsAllocateNothing(MpiWorld world)
    {
        const int Steps = 12;
        var counter = new AllocationCounter(Sensing(UnevenShare(world)));
        world.Lead(counter, whole =>
        {
            using var solver = new Solver<double>(whole, TraceConstraint.EqualTo(1), new() { Rank = 2, MaxRank = 2 });
            for (int step = 0; step < 2 * Steps; step++)
            {
                solver.Step();
            }
        });
        Assert.That(counter.Counts, Has.Count.AtLeast(2 * Steps));
        Assert.That(counter.Counts[^1] - counter.Counts[^Steps], Is.Zero);

        // Dense sensing gets its value, gradient product and trace from one pass, so a pass takes one reduction.
        world.Lead(Sensing(UnevenShare(world)), whole =>
        {
            var options = new SolverOptions { Method = Method.Mirror, Rank = 2, MaxRank = 2 };
            using var solver = new Solver<double>(whole, TraceConstraint.EqualTo(1), options);
            solver.Solve(new() { MaxIterations = 3 });
            long before = world.Traffic.Reductions;
            for (int step = 0; step < Steps; step++)
            {
                solver.Step();
            }

            // Most of these mirror steps guess G beyond V, and so make one pass, and one more for each refused trial.
            Assert.That(world.Traffic.Reductions - before, Is.InRange(Steps, 2 * Steps));
        });
    }

    private static Range UnevenShare(MpiWorld world) =>
        (world.Rank * 7)..(world.Rank == world.Count - 1 ? 40 : (world.Rank + 1) * 7);

    private static double[] Noise(int seed, int length)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.5)];
    }

    private static SensingObjective Sensing(Range rows)
    {
        double[] Vectors(int seed) => [.. Noise(seed, 40 * 15).Chunk(15).Take(rows).SelectMany(row => row)];
        return new(15, Vectors(1), Vectors(2), Noise(3, 40).AsSpan(rows));
    }

    // The later shares do not see the first columns.
    private static CompletionObjective Completion(Range cells)
    {
        int[] all = [.. Enumerable.Range(0, 40).Take(cells)];
        return new(8, 10, [.. all.Select(k => k % 8)], [.. all.Select(k => k / 4)], Noise(3, 40).AsSpan(cells));
    }

    /// <summary>weight·½‖X − u·u*‖².</summary>
    private sealed class Distance(Complex[] u, double weight, int failsAt = -1, double slip = 1) : IObjective<Complex>
    {
        private readonly Complex[,] _difference = new Complex[u.Length, u.Length];
        private int _evaluations;

        public int Order => u.Length;

        public double Evaluate(FactoredMatrix<Complex> x)
        {
            if (++_evaluations == failsAt)
            {
                throw new InvalidOperationException($"Evaluation {failsAt} fails.");
            }

            for (int k = 0; k < Order * Order; k++)
            {
                (int i, int j) = Math.DivRem(k, Order);
                _difference[i, j] = x.Entry(i, j) - (u[i] * Complex.Conjugate(u[j]));
            }

            return weight * _difference.Cast<Complex>().Sum(entry => entry.Magnitude * entry.Magnitude) / 2;
        }

        public void ApplyGradient(ReadOnlyBlock<Complex> block, Block<Complex> product)
        {
            for (int k = 0; k < Order * Order; k++)
            {
                (int i, int j) = Math.DivRem(k, Order);
                for (int column = 0; column < block.Columns; column++)
                {
                    product[i, column] += slip * weight * _difference[i, j] * block[j, column];
                }
            }
        }
    }

    private sealed class AllocationCounter(IObjective<double> inner) : IObjective<double>
    {
        public List<long> Counts { get; } = new(10_000);

        public int Order => inner.Order;

        public double Evaluate(FactoredMatrix<double> x)
        {
            Counts.Add(GC.GetAllocatedBytesForCurrentThread());
            return inner.Evaluate(x);
        }

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product) =>
            inner.ApplyGradient(block, product);
    }
}
