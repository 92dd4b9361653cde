using MegCore.Tests.References;
using static MegCore.Tests.Semidefinite.DenseProgram;

namespace MegCore.Tests.Semidefinite;

/// <summary>The verdict with no bound on the trace, whatever the units. The parameter "cases" sets the seeds.</summary>
public class VerdictTests
{
    private static readonly SolverOptions Adaptive = new() { Method = Method.Adaptive };

    private static IEnumerable<int> Seeds => Enumerable.Range(0, TestContext.Parameters.Get("cases", 3));

    [Test]
    public void EachKindGetsItsAnswer([Values] Small kind, [Values(1e-4, 1e-6)] double tolerance) =>
        ForEachSeed(seed => SmallPrograms.Create(kind, seed).AssertSolved(tolerance));

    [Test]
    public void UnitsChangeNeitherTheVerdictNorTheDigits([Values] Small kind, [Values(3, 9)] double decades) =>
        ForEachSeed(seed => SmallPrograms.Create(kind, seed).Rescaled(new(seed), decades).AssertSolved());

    // It may stall where the conditioning is bad, but any verdict must be the right one.
    [Test]
    public void TheAdaptiveMethodIsNeverWrong([Values] Small kind, [Values(0, 6)] double decades) => ForEachSeed(seed =>
    {
        DenseProgram program = SmallPrograms.Create(kind, seed).Rescaled(new(seed), decades);
        using var solver = new SdpSolver(program.Program, options: Adaptive);
        SdpResult result = solver.Solve(new() { MaxIterations = 400 });
        Assert.That(result.Status, Is.AnyOf(program.Verdict, SolveStatus.Stalled, SolveStatus.IterationLimit));
        program.AssertBorneOut(solver, result, SdpSolver.DefaultTolerance);
    });

    [Test]
    public void TheAdaptiveMethodReachesAVerdictInAnyUnits(
        [Values(
            Small.SmallCost, Small.InfeasibleBesideALargeBlock, Small.NearlyParallel, Small.GentlyUnbounded,
            Small.BoxQuadratic, Small.RepeatedConstraints, Small.Planted, Small.PlantedRanges)]
        Small kind,
        [Values(0, 6)] double decades) =>
        ForEachSeed(
            seed => SmallPrograms.Create(kind, seed).Rescaled(new(seed), decades).AssertSolved(options: Adaptive));

    [Test]
    public void NearlyDependentConstraintsCountForWhatTheyImply(
        [Values(1e-1, 3e-3, 1e-4, 1e-7, 1e-9)] double share,
        [Values(Method.Adaptive, Method.InteriorPoint)] Method method) =>
        ForEachSeed(
            seed => SmallPrograms.NearlyParallel(new(seed), share).AssertSolved(options: new() { Method = method }));

    [Test]
    public void ARepeatedConstraintMustAgreeToTheTolerance([Values(1e-3, 1e-6)] double slip, [Values(0, 1)] int spare)
    {
        DenseProgram ring = SmallPrograms.Ring(7, weight: 1, spare);
        ring.Rows.Add(new(Times(3, ring.Rows[2].Matrix), 3 * (1 + slip)));

        (ring with { Verdict = slip > 1e-4 ? SolveStatus.Infeasible : SolveStatus.Optimal }).AssertSolved();
        (ring with { Verdict = SolveStatus.Infeasible }).AssertSolved(tolerance: 1e-8);
    }

    [Test]
    public void ARayDoesNotMakeAnInfeasibleProgramUnbounded(
        [Values(Method.Adaptive, Method.InteriorPoint)] Method method)
    {
        DenseProgram ring = SmallPrograms.Ring(5, weight: 1, spare: 1);
        ring.Rows.Add(new(Of(6, (0, 1, 0.5)), 1.5));

        (ring with { Cost = ring.Cost.Plus(1, Of(6, (5, 5, 1))), Verdict = SolveStatus.Infeasible })
            .AssertSolved(options: new() { Method = method });
    }

    [Test]
    public void ARayDoesNotExcuseTheConstraintsThatItRunsAlong(
        [Values(0, 1)] double cost, [Values(Method.Adaptive, Method.InteriorPoint)] Method method)
    {
        // x₀ − x₁ is to be at least 1 and at most 0.
        var program = new DenseProgram(
            [1, 1, 1, 1],
            Of(4, (0, 0, cost)),
            [new(Of(4, (0, 0, 1), (1, 1, -1), (2, 2, -1)), 1), new(Of(4, (0, 0, 1), (1, 1, -1), (3, 3, 1)), 0)]);

        (program with { Verdict = SolveStatus.Infeasible }).AssertSolved(options: new() { Method = method });
    }

    [Test]
    public void AnOptimumOfZeroIsReached(
        [Values(1e-9, 1, 1e9)] double unit, [Values(Method.Adaptive, Method.InteriorPoint)] Method method)
    {
        // The optimum of the ring is taken off through its own constraints.
        DenseProgram ring = SmallPrograms.Ring(9, unit);
        double optimum = ring.Optimum!.Value;
        ring = ring with { Cost = ring.Cost.Plus(-optimum, ring.Rows[0].Matrix) };
        using var solver = new SdpSolver(ring.Program, options: new() { Method = method });

        SdpResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That((result.Objective, result.Bound), Is.EqualTo((0.0, 0.0)).Within(1e-5 * optimum));
    }

    [Test]
    public void AStallIsNotExcusedByTheSizeOfTheData([Values(3, 10, 30, 100)] int first)
    {
        // The least value of a polynomial with six roots in a row, as a free variable that is taken from its constant.
        const double Least = -16.900894327379365;
        double[] terms = SmallPrograms.WithRoots([.. Enumerable.Range(first, 6).Select(root => (double)root)]);
        Matrix least = Of(6, (4, 4, 1), (5, 5, -1));
        Row Term(int k) => new(
            Of(6, Enumerable.Range(0, 4).Where(i => k - i >= i && k - i < 4).Select(i => (i, k - i, 1.0)))
                .Plus(k == 0 ? 1 : 0, least),
            terms[k]);
        var program = new DenseProgram([4, 1, 1], least, [.. Enumerable.Range(0, 7).Select(Term)]);
        using var solver = new SdpSolver(program.Program);

        SdpResult result = solver.Solve();

        if (first <= 10 || result.Status != SolveStatus.Stalled)
        {
            Assert.That((result.Status, result.Objective), Is.EqualTo((SolveStatus.Optimal, Least)).Within(0.02));
        }
    }

    [Test]
    public void ABoundIsGivenOnlyWhereItIsProven()
    {
        Assert.That(SmallPrograms.Create(Small.Lyapunov, 0).AssertSolved().Bound, Is.LessThan(0));

        // A free variable needs an equation to hold exactly, which rounding forbids.
        Assert.That(
            SmallPrograms.Create(Small.FreeVariable, 0).AssertSolved().Bound, Is.EqualTo(double.PositiveInfinity));
    }

    private static void ForEachSeed(Action<int> check)
    {
        foreach (int seed in Seeds)
        {
            Assert.That(() => check(seed), Throws.Nothing, $"Seed {seed}");
        }
    }
}
