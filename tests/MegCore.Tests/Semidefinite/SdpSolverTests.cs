using MegCore.Tests.Solvers;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

[TestFixture(Method.Adaptive, EigenPath.Dense)]
[TestFixture(Method.Adaptive, EigenPath.Iterative)]
[TestFixture(Method.InteriorPoint, EigenPath.Dense)]
[Category("Slow")]
public class SdpSolverTests(Method method, EigenPath path)
{
    public enum Kind
    {
        Theta,
        Cut,
        Bisection,
        Planted,
        Linear,
    }

    private SolverOptions Options => path.Options() with { Method = method };

    internal static KnownProgram Create(Kind kind) => kind switch
    {
        Kind.Theta => KnownProgram.Theta(31),
        Kind.Cut => KnownProgram.Cut(61),
        Kind.Bisection => KnownProgram.Bisection(40),
        Kind.Planted => KnownProgram.Planted(16, 40, seed: 1),
        _ => KnownProgram.Planted(24, 14, seed: 2, isDiagonal: true),
    };

    [Test]
    public void ReachesAKnownOptimum([Values] Kind kind, [Values(1e-2, 1e-4, 1e-6)] double tolerance) =>
        Assert.That(Solve(Create(kind), new() { Tolerance = tolerance }).Status, Is.EqualTo(SolveStatus.Optimal));

    // The constraints barely feel a shift of weight between two eigenvectors, which then swings for a long time.
    [Test]
    public void SolvesAProgramWithASlowSwing() =>
        Assert.That(Solve(KnownProgram.Theta(61)).Status, Is.EqualTo(SolveStatus.Optimal));

    [Test]
    public void SolvesPlantedProgramsOfEverySmallShape([Range(1, 12)] int n, [Values] bool isDiagonal)
    {
        KnownProgram known = KnownProgram.Planted(n, isDiagonal ? 1 + (n / 2) : 2 * n, seed: n, isDiagonal);
        Assert.That(Solve(known).Status, Is.EqualTo(SolveStatus.Optimal));
    }

    [Test]
    public void TheBoundHoldsAfterAnyNumberOfSteps([Values] Kind kind, [Values(0, 1, 2, 7, 30)] int steps)
    {
        SdpResult result = Solve(Create(kind), new() { Tolerance = 0, MaxIterations = steps });
        Assert.That((result.Status, result.Iterations), Is.EqualTo((SolveStatus.IterationLimit, steps)));
    }

    [Test]
    public void TheBoundHoldsWithNoTimeAtAll([Values] Kind kind) =>
        Assert.That(Solve(Create(kind), new() { TimeLimit = TimeSpan.Zero }).Status, Is.EqualTo(SolveStatus.TimeLimit));

    [Test]
    public void AnUnreachableToleranceStalls([Values(Kind.Cut, Kind.Planted)] Kind kind)
    {
        SdpResult result = Solve(Create(kind), new() { Tolerance = 1e-17 });
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Stalled));
        Assert.That(result.Gap, Is.LessThan(1e-8));
    }

    [Test]
    public void TheRankGrowsFromOneOrEndsTheSolve([Values(Kind.Cut, Kind.Bisection)] Kind kind, [Values] bool mayGrow)
    {
        KnownProgram known = Create(kind);
        using SdpSolver solver = known.CreateSolver(
            path.Options() with { Method = Method.Adaptive, Rank = 1, MaxRank = mayGrow ? null : 1 });
        SdpResult result = solver.Solve();
        known.AssertTrue(solver, result);
        Assert.That(result.Status, Is.EqualTo(mayGrow ? SolveStatus.Optimal : SolveStatus.RankLimit));
    }

    [Test]
    public void TheScaleOfTheDataDoesNotMatter([Values(1e-60, 1e60)] double cost, [Values(1, 1e8, 1e60)] double rows)
    {
        const int N = 9;
        KnownProgram plain = KnownProgram.Theta(N);
        var known = new KnownProgram(
            LowRank((cost, Ones(N))),
            [Sparse(N, Diagonal([.. Ones(N).Select(_ => rows)])), .. plain.Constraints[1..]],
            [rows, .. new double[N]],
            cost * plain.Optimum);
        Assert.That(Solve(known, new() { Tolerance = 0, MaxIterations = 300 }).Objective,
            Is.EqualTo(known.Optimum).Within(0.01).Percent);
    }

    [Test]
    public void ALooseBoundOnTheTraceStillGivesAProof() =>
        Assert.That(Solve(Create(Kind.Planted) with { TraceBound = 1e6 }).Status, Is.EqualTo(SolveStatus.Optimal));

    [Test]
    public void WhereTheTraceIsFixedTheMultipliersHoldUnderAnyBoundAboveIt()
    {
        KnownProgram known = Create(Kind.Theta) with { TraceBound = 1e3 };
        using SdpSolver solver = known.CreateSolver(Options);
        SdpResult result = solver.Solve();

        // Then λ_max ≤ 0, and cᵀ·y is the first multiplier.
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Multipliers[0], Is.InRange(known.BoundOf(solver), result.Bound));
    }

    [Test]
    public void AnUnboundedProgramPressesOnItsBound([Values(5, 1e5)] double bound)
    {
        var known = new KnownProgram(Sparse(2, (1, 1, 2)), [Sparse(2, (0, 0, 1))], [1], 2 * (bound - 1));
        Assert.That(Solve(known with { TraceBound = bound }).Status, Is.EqualTo(SolveStatus.TraceLimit));
    }

    [Test]
    public void WithNoConstraintTheOptimumIsAnEigenvalue([Values(-3, 3)] double highest)
    {
        var known = new KnownProgram(Sparse(3, Diagonal(-5, highest, -4)), [], [], Math.Max(0, 2 * highest));
        Assert.That(
            Solve(known with { TraceBound = 2 }).Status,
            Is.EqualTo(highest > 0 ? SolveStatus.TraceLimit : SolveStatus.Optimal));
    }

    [Test]
    public void AProgramWithNoCostFindsAFeasiblePoint() =>
        Assert.That(
            Solve(Create(Kind.Planted) with { Cost = Sparse(16), Optimum = 0 }).Status,
            Is.EqualTo(SolveStatus.Optimal));

    // X₀₀ = a, X₁₁ = b and X₀₁ = c, with a bound on the trace.
    [TestCase(1, 1, 1.1, null)]
    [TestCase(1, 1, 0, 1.9)]
    [TestCase(1, -2, 0, null)]
    [TestCase(1, -1, 0, null)]
    [TestCase(4, -1, 0, 10.0)]
    public void InfeasibilityComesWithAProof(double a, double b, double c, double? bound)
    {
        LowRankPlusSparse[] entries = [Sparse(2, (0, 0, 1)), Sparse(2, (1, 1, 1)), Sparse(2, (0, 1, 0.5))];
        var known = new KnownProgram(Sparse(2, (0, 1, 7)), entries, [a, b, c], double.NegativeInfinity);
        using SdpSolver solver = (known with { TraceBound = bound }).CreateSolver(Options);
        SdpResult result = solver.Solve();
        known.AssertTrue(solver, result);
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Infeasible));
        Assert.That(known.BoundOf(solver, costWeight: 0), Is.Negative);
    }

    [Test]
    public void AConstraintInSmallUnitsStillCounts([Values(1e-6, 1e-10)] double unit)
    {
        // With no cost, only the constraints decide. They ask for tr X = 1 and a given X₀₀.
        KnownProgram Asking(double corner) => new(
            Sparse(2), [Sparse(2, Diagonal(1, 1)), Sparse(2, (0, 0, unit))], [1, corner * unit], 0);
        using SdpSolver feasible = Asking(0.9).CreateSolver(Options);
        using SdpSolver infeasible = Asking(2).CreateSolver(Options);
        using var negative = new SdpSolver(new(Sparse(2, (0, 0, 1)), [Sparse(2, Diagonal(1, 1))], [-unit]));

        Assert.That(feasible.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(feasible.Solution.Entry(0, 0), Is.EqualTo(0.9).Within(0.02));
        Assert.That(infeasible.Solve().Status, Is.EqualTo(SolveStatus.Infeasible));
        Assert.That(negative.Solve().Status, Is.EqualTo(SolveStatus.Infeasible));
    }

    [Test]
    public void AnEmptyConstraintThatIsNotZeroIsInfeasible()
    {
        var known = new KnownProgram(
            Sparse(2, (0, 1, 1)), [Sparse(2, Diagonal(1, 1)), Sparse(2)], [1, -0.5], double.NegativeInfinity);
        Assert.That(Solve(known).Status, Is.EqualTo(SolveStatus.Infeasible));
    }

    [Test]
    public void AWarmStartFromAnAnswerNeedsNoStep([Values] Kind kind)
    {
        KnownProgram known = Create(kind);
        using SdpSolver first = known.CreateSolver(Options), second = known.CreateSolver(Options);
        first.Solve(new() { Tolerance = 1e-6 });
        second.WarmStart(first.Solution.Vectors, first.Solution.Weights, first.Multipliers);
        SdpResult result = second.Solve();
        known.AssertTrue(second, result);
        Assert.That((result.Status, result.Iterations), Is.EqualTo((SolveStatus.Optimal, 0)));
    }

    [Test]
    public void AnyWarmStartLeadsToTheOptimum([Values] Kind kind, [Values] bool isOnAxis)
    {
        KnownProgram known = Create(kind);
        using SdpSolver solver = known.CreateSolver(Options);
        int n = known.Cost.Order;
        solver.WarmStart(new(isOnAxis ? [1, .. new double[n - 1]] : Ones(n), n, 1), [1]);
        SdpResult result = solver.Solve();
        known.AssertTrue(solver, result);
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
    }

    [Test]
    public void BadArgumentsAreRefused()
    {
        KnownProgram known = Create(Kind.Planted);
        Assert.That(() => new SdpSolver(known.Program, double.NaN), Throws.InstanceOf<ArgumentException>());
        Assert.That(() => known.CreateSolver(new() { Method = Method.Exact }), Throws.ArgumentException);
        using SdpSolver solver = known.CreateSolver();
        Assert.That(() => solver.WarmStart(new(Ones(16), 16, 1), [1], [1]), Throws.ArgumentException);
    }

    private SdpResult Solve(KnownProgram known, StoppingRule rule = default)
    {
        using SdpSolver solver = known.CreateSolver(Options);
        SdpResult result = solver.Solve(rule);
        known.AssertTrue(solver, result, rule.WithDefault(SdpSolver.DefaultTolerance).Tolerance);
        return result;
    }
}
