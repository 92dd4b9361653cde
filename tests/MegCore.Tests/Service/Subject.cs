using System.Numerics;
using System.Runtime.InteropServices;
using MegCore.Problems;
using MegCore.Tests.Checks;
using MegCore.Tests.References;
using MegCore.Tests.Solvers;
using MegCore.Tests.Tomography;

namespace MegCore.Tests.Service;

public enum Kind
{
    Completion,
    Tomography,
    Program,
}

/// <summary>A solver of any kind, on a small problem of its own.</summary>
/// <param name="Solver">The solver.</param>
/// <param name="Run">Takes at most so many steps, and gives f, the status and the rest of the answer.</param>
/// <param name="Calls">Each of its other members, beginning with a step.</param>
internal sealed record Subject(
    IDisposable Solver, Func<int, IProgress<StepReport>?, CancellationToken, double[]> Run, Action[] Calls)
    : IDisposable
{
    public static Subject Create(Kind kind, int seed = 1, int threads = 1)
    {
        var random = new Random(seed);
        var options = new SolverOptions { Threads = threads, SmallestPart = 2e5, MaxRank = 4 };
        return kind switch
        {
            Kind.Completion => Completion(random, options),
            Kind.Tomography => Tomography(random, options),
            _ => Program(random, options),
        };
    }

    /// <summary>A solver of a user's objective, which has the memory of its checks as well.</summary>
    public static Subject CreateChecked(int seed, int threads) => Of(new Solver<double>(
        new Written<double>(Formulas.Nearest(Formulas.Target(seed))), TraceConstraint.EqualTo(1),
        new() { Threads = threads }));

    public double[] Solve(int steps) => Run(steps, null, CancellationToken.None);

    /// <summary>A solve that is cancelled after its first step, and so always at the same place.</summary>
    public double[] SolveAndCancel()
    {
        using var source = new CancellationTokenSource();
        return Run(100, new Observer(_ => source.Cancel()), source.Token);
    }

    public void Step() => Calls[0]();

    public void Dispose() => Solver.Dispose();

    private static Subject Completion(Random random, SolverOptions options)
    {
        int[] indices = [.. Enumerable.Range(0, 8)];
        var objective = new CompletionObjective(
            8, 8, random.GetItems(indices, 40), random.GetItems(indices, 40), random.Gaussian(40));
        return Of(new Solver<double>(objective, TraceConstraint.EqualTo(6), options with { LargestDenseOrder = 0 }));
    }

    private static Subject Tomography(Random random, SolverOptions options)
    {
        var objective = new TomographyObjective(Laboratory.AllSettings(2), [.. random.Gaussian(36).Select(Math.Abs)]);
        return Of(new Solver<Complex>(objective, TomographyObjective.UnitTrace, options));
    }

    private static Subject Program(Random random, SolverOptions options)
    {
        int[] nodes = [.. Enumerable.Range(0, 12)];
        var graph = new MaxCutProblem(12, random.GetItems(nodes, 30), random.GetItems(nodes, 30), random.Gaussian(30));
        var solver = new SdpSolver(graph.Program, options: options);
        return new(
            solver,
            (steps, progress, cancellation) =>
            {
                SdpResult result =
                    solver.Solve(new() { MaxIterations = steps, Tolerance = 1e-10 }, progress, cancellation);
                return
                [
                    result.Objective, (int)result.Status, result.Bound, .. solver.Multipliers,
                    .. Numbers(solver.Solution),
                ];
            },
            [
                () => solver.Step(), () => _ = solver.Solution.Rank, () => _ = solver.Multipliers.Length,
                () => solver.WarmStart(solver.Solution.Vectors, solver.Solution.Weights),
            ]);
    }

    private static Subject Of<T>(Solver<T> solver)
        where T : unmanaged, INumberBase<T> => new(
        solver,
        (steps, progress, cancellation) =>
        {
            SolveResult result = solver.Solve(new() { MaxIterations = steps }, progress, cancellation);
            return [result.Objective, (int)result.Status, result.Gap, .. Numbers(solver.Solution)];
        },
        [
            () => solver.Step(), () => solver.Certify(), () => solver.EstimateEigengap(), solver.ObjectiveChanged,
            () => _ = solver.Solution.Rank, () => solver.WarmStart(solver.Solution.Vectors, solver.Solution.Weights),
        ]);

    private static double[] Numbers<T>(FactoredMatrix<T> x)
        where T : unmanaged, INumberBase<T> =>
        [.. x.Weights, .. MemoryMarshal.Cast<T, double>(x.Vectors.ToArray().AsSpan())];
}
