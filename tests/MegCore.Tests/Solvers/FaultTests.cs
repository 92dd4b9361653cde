using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>Faulty objectives and bad calls get an error or an honest status, and leave the solver usable.</summary>
public class FaultTests
{
    private readonly Instance<double> _instance = Instances.Sensing(12, 2);

    public enum Fault
    {
        NaNValue,
        NegativeInfiniteValue,
        NaNGradient,
        InfiniteGradient,
        Exception,
    }

    [Test]
    public void AFaultAtAnyCallIsAnError(
        [Values] Fault fault,
        [Values(Method.Adaptive, Method.Mirror, Method.LowRank, Method.Exact, Method.Stochastic)] Method method,
        [Values] EigenPath path)
    {
        var rule = new StoppingRule { MaxIterations = 3 };
        SolverOptions options = path.Options() with { Method = method, Rank = 2 };
        for (int faultyCall = 0; ; faultyCall += 1 + (faultyCall / 8))
        {
            var objective = new Faulty(_instance.Objective, fault, faultyCall);
            using var solver = new Solver<double>(objective, _instance.Constraint, options);
            try
            {
                solver.Solve(rule);
                Assert.That(objective.Calls, Is.InRange(3, faultyCall), "Only a run that met no fault gives an answer");
                return;
            }
            catch (Exception error) when (error is TimeoutException or ObjectiveException)
            {
                _instance.AssertFeasible(solver.Solution);
                SolveResult result = solver.Solve(rule);
                _instance.AssertHonest(solver.Solution, result);
            }
        }
    }

    [Test]
    public void AnObjectiveThatIsNowhereFinite() => AssertRefused(x => (double.PositiveInfinity, x), "infinite");

    [Test]
    public void AGradientThatIsNotSymmetric()
    {
        Matrix cost = Matrix.From(12, (i, j) => i < j ? 1 : 0);

        AssertRefused(x => (cost.Dot(x), cost), "not Hermitian");
    }

    [Test]
    public void AGradientThatIsHermitianOnlyAtZeroIsRefused()
    {
        Matrix target = Matrix.WithSpectrum([3, 2, 1, 0, 0, 0], new(1));
        Instance<double> instance = Instances.Own<double>(6, 100, x =>
            (0.5 * Math.Pow(x.DistanceTo(target), 2), Matrix.From(6, (i, j) => ((1 + i) * x[i, j]) - target[i, j])));
        using Solver<double> solver = instance.Bounded().CreateSolver();

        Assert.That(
            () => solver.Solve(new() { MaxIterations = 20 }),
            Throws.TypeOf<ObjectiveException>().With.Message.Contains("not Hermitian"));
    }

    [Test]
    public void AnObjectiveThatIsHugeAtMostFeasiblePointsDoesNotLoosenTheTolerance([Values(100, 2000)] double trace)
    {
        // Σ exp(Z) − 3·Z over an off-diagonal block is least where every entry is log 3.
        static bool IsInBlock(int i, int j) => i < 3 && j >= 3;
        Instance<double> instance = Instances.Own<double>(8, trace, x => (
            Enumerable.Range(0, 64).Where(k => IsInBlock(k / 8, k % 8))
                .Select(k => x[k / 8, k % 8].Real).Sum(z => Math.Exp(z) - (3 * z)),
            Matrix.From(8, (i, j) => IsInBlock(i, j) ? Math.Exp(x[i, j].Real) - 3 : 0).HermitianPart()));
        using Solver<double> solver = instance.CreateSolver();

        SolveResult result = solver.Solve(new() { MaxIterations = 300 });

        double excess = result.Objective - (15 * 3 * (1 - Math.Log(3)));
        Assert.That(excess, Is.LessThan(result.Status == SolveStatus.Optimal ? 1e-5 : result.Gap));
    }

    [Test]
    public void AStepThatIsTooLongIsNotBlamedOnTheRank()
    {
        using Solver<double> solver = _instance.CreateSolver(EigenPath.Dense.LowRank(4, stepSize: 100));

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Stalled));
    }

    [Test]
    public void VectorsThatHaveDriftedAreMendedBeforeTheProof(
        [Values(1e-9, 6e-3)] double drift, [Values] EigenPath path)
    {
        using Solver<double> solver = _instance.CreateSolver(path.Options());
        solver.Solve();
        ReadOnlySpan<double> vectors = solver.Solution.Vectors.Elements;
        Span<double> block = MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(vectors), vectors.Length);
        TensorPrimitives.Multiply(block, 1 + drift, block);

        SolveResult result = solver.Solve(new() { MaxIterations = 0 });

        _instance.AssertHonest(solver.Solution, result);
    }

    [Test]
    public void AGradientOfTheWrongSignStallsWhenItIsNotChecked()
    {
        Instance<double> wrong = Instances.Own<double>(12, _instance.Constraint.Trace, x =>
            _instance.Formula(x) switch { var (value, gradient) => (value, gradient.Plus(-2, gradient)) });
        using Solver<double> solver = wrong.CreateSolver(new() { CheckObjective = false });

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Stalled));
    }

    [Test]
    public void AProblemBeyondMemoryIsRefusedBeforeAnythingIsAllocated([Values(1_000_000, int.MaxValue)] int order)
    {
        var huge = new Faulty(_instance.Objective, Fault.Exception, 0) { Order = order };
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.That(
            () => new Solver<double>(huge, _instance.Constraint, new() { MaxRank = 500_000 }),
            Throws.TypeOf<InsufficientMemoryException>().With.Message.Contains("GB"));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10_000_000));
    }

    [Test]
    public void AVastIndexIsRefusedBeforeAProblemBuildsItsTables()
    {
        const int Vast = 1_000_000_000;
        Assume.That(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, Is.LessThan(400L * Vast));
        Func<object>[] problems =
        [
            () => new CompletionObjective(1, Vast, [0], [Vast - 1], [1]),
            () => new MegCore.Problems.CompletionProblem(Vast, 1, [Vast - 1], [0], [1]),
            () => new MegCore.Problems.MaxCutProblem(Vast, [0], [Vast - 1]),
            () => new LinearObjective(new(Vast, [0], [Vast - 1], [1])),
            () => SemidefiniteProgram.FromEntries(Vast, [0], [0], [Vast - 1], [1], []),
        ];
        long before = GC.GetAllocatedBytesForCurrentThread();

        foreach (Func<object> create in problems)
        {
            Assert.That(create, Throws.TypeOf<InsufficientMemoryException>().With.Message.Contains("highest index"));
        }

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10_000_000));
    }

    [Test]
    public void BadOptionsAndRulesAreRefused()
    {
        SolverOptions[] options =
        [
            new() { Rank = 0 }, new() { Rank = 3, MaxRank = 2 }, new() { ReservedRank = -1 }, new() { Threads = 0 },
            new() { StepSize = 1 }, new() { Method = (Method)9 }, new() { Method = Method.LowRank },
            EigenPath.Dense.LowRank(2, double.NaN), new() { BatchSize = 4 }, new() { Epsilon = 0.1 },
            new() { Method = Method.Exact, MaxRank = 3 }, new() { Method = Method.Exact, Epsilon = 1 },
            new() { Method = Method.Exact, Answer = Answer.Average }, new() { EstimateCertificateTrace = true },
            EigenPath.Dense.Stochastic(2) with { Answer = Answer.Average }, EigenPath.Dense.Stochastic(2, 0),
            EigenPath.Dense.LowRank(2) with { CertificateEigenvalues = 2 },
        ];
        StoppingRule[] rules =
        [
            new() { Tolerance = 0 }, new() { Tolerance = double.NaN }, new() { MaxIterations = -1 },
            new() { TimeLimit = TimeSpan.FromSeconds(-1) },
        ];
        using Solver<double> solver = _instance.CreateSolver();
        Action[] calls =
        [
            .. options.Select(bad => (Action)(() => _instance.CreateSolver(bad))),
            .. rules.Select(bad => (Action)(() => solver.Solve(bad))),
            () => _instance.Bounded().CreateSolver(EigenPath.Dense.LowRank(2)),
            () => Instances.Nearest<double>(new Matrix(4), 1).CreateSolver(EigenPath.Dense.Stochastic(2)),
            () => TraceConstraint.EqualTo(0),
            () => TraceConstraint.AtMost(double.PositiveInfinity),
        ];

        Array.ForEach(calls, call => Assert.Catch<ArgumentException>(call));
    }

    private static void AssertRefused(Formula formula, string cause)
    {
        using Solver<double> solver = Instances.Own<double>(12, 1, formula).CreateSolver();
        Assert.That(() => solver.Solve(), Throws.TypeOf<ObjectiveException>().With.Message.Contains(cause));
    }

    private sealed class Faulty(IObjective<double> sound, Fault fault, int faultyCall) : IStochasticObjective<double>
    {
        public int Order { get; init; } = sound.Order;

        public double? Scale => sound.Scale;

        public int Calls { get; private set; }

        public double Evaluate(FactoredMatrix<double> x) =>
            Strikes(Fault.NaNValue) ? double.NaN
            : Strikes(Fault.NegativeInfiniteValue) ? double.NegativeInfinity
            : Strikes(Fault.Exception) ? throw new TimeoutException()
            : sound.Evaluate(x);

        public double Sample(FactoredMatrix<double> x, int batchSize, Random random) => Evaluate(x);

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product)
        {
            sound.ApplyGradient(block, product);
            product.Elements[^1] += Strikes(Fault.NaNGradient) ? double.NaN
                : Strikes(Fault.InfiniteGradient) ? double.PositiveInfinity
                : Strikes(Fault.Exception) ? throw new TimeoutException()
                : 0;
        }

        private bool Strikes(Fault kind) => kind == fault && Calls++ == faultyCall;
    }
}
