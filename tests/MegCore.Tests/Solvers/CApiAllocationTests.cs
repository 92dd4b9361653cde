using MegCore.CApi;
using MegCore.CApi.Abi;

namespace MegCore.Tests.Solvers;

/// <summary>What only the runtime can see of the C ABI. The rest is tested as installed, in tests/packages.</summary>
internal sealed unsafe class CApiAllocationTests
{
    [Test]
    public void ARoundOfCallsAllocatesNothing()
    {
        double* counts = stackalloc double[] { 60, 40, 45, 55, 80, 20 }, vectors = stackalloc double[8];
        delegate* unmanaged<nint, byte*, double*, long, Error> update = &Exports.Update;
        delegate* unmanaged<nint, Report*, Error> step = &Exports.Step;
        delegate* unmanaged<nint, Rule*, Result*, Error> solve = &Exports.Solve;
        delegate* unmanaged<nint, byte*, double*, long, Shape*, Error> read = &Exports.Read;
        var result = new Result { Size = (ulong)sizeof(Result) };
        long before = 0;
        bool works = true;
        fixed (byte* settings = "XYZ"u8, data = "counts\0"u8, answer = "vectors\0"u8)
        {
            var problem = new CApi.Sessions.Tomography { Qubits = 1, Count = 3, Settings = settings, Counts = counts };
            nint solver = Handle.Issue(problem.SetUp(new()));
            for (int round = 0; round < 10; round++)
            {
                before = round == 2 ? GC.GetAllocatedBytesForCurrentThread() : before;
                counts[0]++;
                works &= update(solver, data, counts, 6) == Error.Ok && step(solver, null) == Error.Ok
                    && solve(solver, null, &result) == Error.Ok && read(solver, answer, vectors, 8, null) == Error.Ok;
            }

            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Handle.Destroy(solver);
            Assert.That((works, result.Status, allocated), Is.EqualTo((true, SolveStatus.Optimal, 0L)));
        }
    }
}
