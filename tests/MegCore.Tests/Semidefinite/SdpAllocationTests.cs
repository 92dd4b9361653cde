using MegCore.Tests.Solvers;

namespace MegCore.Tests.Semidefinite;

public class SdpAllocationTests
{
    [Test]
    public void NoCallAllocates(
        [Values] SdpSolverTests.Kind kind, [Values] EigenPath path, [Values] Garbage.Heap heap) =>
        Garbage.AssertNone(() => Count(SdpSolverTests.Create(kind), path, heap), heap);

    private static long[] Count(KnownProgram known, EigenPath path, Garbage.Heap heap)
    {
        using SdpSolver solver = known.CreateSolver(path.Options());
        return Garbage.OfEach(
            heap,
            () => solver.Step(),
            () => solver.Solve(),
            () => solver.WarmStart(solver.Solution.Vectors, solver.Solution.Weights, solver.Multipliers),
            () => solver.Solve(new() { Tolerance = 0, MaxIterations = 100 }),
            () => solver.Solve(new() { TimeLimit = TimeSpan.Zero }));
    }
}
