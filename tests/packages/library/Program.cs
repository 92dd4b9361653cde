// A user's program. It fails unless the packed libraries, on the packed OpenBLAS, find a known optimum.
using MegCore;
using MegCore.Blas;
using MegCore.Formats;
using MegCore.Problems;

// The nearest matrix of nuclear norm 3 to diag(4, 2) is diag(2.5, 0.5).
var problem = new CompletionProblem(2, 2, [0, 0, 1, 1], [0, 1, 0, 1], [4, 0, 0, 2], Centering.None);
using var solver = new Solver<double>(problem.Objective, CompletionProblem.NuclearNormAtMost(3));
SolveResult result = solver.Solve();
bool isSolved = result.Status == SolveStatus.Optimal && Math.Abs(problem.Predict(solver.Solution, 0, 0) - 2.5) < 0.01;

bool isRead = CountsReader.Read(args[0]).Settings.Length == 27;

IReadOnlyList<LoadedLibrary> libraries = OpenBlas.EnsureLoaded().Libraries;
bool isPacked = libraries.All(library => library.Path.StartsWith(AppContext.BaseDirectory, StringComparison.Ordinal));

Console.WriteLine($"Solved: {isSolved}. Read: {isRead}. Packed OpenBLAS: {isPacked} ({libraries[0].Path}).");
return isSolved && isRead && isPacked ? 0 : 1;
