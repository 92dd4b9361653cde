using MegCore.Tests.Solvers;

namespace MegCore.Tests.Semidefinite;

public class SdpAllocationTests
{
    [Test]
    public void NoCallAllocates(
        [Values] SdpSolverTests.Kind kind, [Values] EigenPath path, [Values] Garbage.Heap heap) =>
        Garbage.AssertNone(
            () => Count(SdpSolverTests.Create(kind), path.Options() with { Method = Method.Adaptive }, heap), heap);

    [Test]
    public void NoCallOfTheInteriorPointMethodAllocates(
        [Values] SdpSolverTests.Kind kind, [Values] Garbage.Heap heap) =>
        Garbage.AssertNone(
            () => Count(SdpSolverTests.Create(kind), new() { Method = Method.InteriorPoint }, heap), heap);

    [Test]
    public void TheChoiceOfMethodAllocatesNothing([Values] Garbage.Heap heap) =>
        Garbage.AssertNone(() => Count(KnownProgram.Theta(9), new(), heap), heap);

    private static long[] Count(KnownProgram known, SolverOptions options, Garbage.Heap heap)
    {
        using SdpSolver solver = known.CreateSolver(options);
        return Garbage.OfEach(
            heap,
            () => solver.Step(),
            () => solver.Solve(),
            () => solver.WarmStart(solver.Solution.Vectors, solver.Solution.Weights, solver.Multipliers),
            () => solver.Solve(new() { Tolerance = 0, MaxIterations = 100 }),
            () => solver.Solve(new() { TimeLimit = TimeSpan.Zero }));
    }
}
