// A host that is published as a single file. It says where OpenBLAS came from, and exits while a thread is solving.
using MegCore;
using MegCore.Blas;
using MegCore.Problems;

var solved = new SemaphoreSlim(0);
new Thread(SolveForEver) { IsBackground = true }.Start();
solved.Wait();
Console.WriteLine(OpenBlas.EnsureLoaded().Libraries[0].Origin);

void SolveForEver()
{
    var problem = new CompletionProblem(3, 3, [0, 0, 1, 1, 2, 2], [0, 1, 1, 2, 0, 2], [5, 3, 2, 1, 4, 2]);
    for (; ; solved.Release())
    {
        using var solver = new Solver<double>(problem.Objective, CompletionProblem.NuclearNormAtMost(0.7));
        if (solver.Solve().Status != SolveStatus.Optimal)
        {
            Environment.FailFast("The solve failed.");
        }
    }
}
