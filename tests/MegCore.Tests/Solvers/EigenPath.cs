namespace MegCore.Tests.Solvers;

/// <summary>Small problems can be checked densely, so tests send them down the large-n path too.</summary>
public enum EigenPath
{
    Dense,
    Iterative,
}

internal static class EigenPaths
{
    public static SolverOptions Options(this EigenPath path) =>
        path == EigenPath.Dense ? new() : new() { LargestDenseOrder = 0 };

    public static SolverOptions LowRank(this EigenPath path, int rank, double? stepSize = null) =>
        path.Options() with { Method = Method.LowRank, Rank = rank, StepSize = stepSize };

    public static SolverOptions Stochastic(this EigenPath path, int rank, int? batchSize = null) =>
        path.Options() with { Method = Method.Stochastic, Rank = rank, BatchSize = batchSize };
}
