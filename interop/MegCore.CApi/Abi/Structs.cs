namespace MegCore.CApi.Abi;

// The structs of megcore.h that every problem shares, field for field. Each problem's own is beside its session.

internal unsafe struct Info
{
    public ulong Size;
    public byte* Engine, Simd, OpenBlas, Configuration;
}

internal struct Options
{
    public const ulong FirstSize = 32;

    public ulong Size;
    public long Seed;
    public int Threads, Rank, MaxRank, ReservedRank, Method, SkipChecks;
    public double Step, StepPower, Epsilon, EpsilonOffset, EpsilonPower;
    public int Batch, Answer;

    public readonly SolverOptions ForSolver() => new()
    {
        Seed = Seed,
        Threads = Caller.IfGiven(Threads) ?? 1,
        Rank = Caller.IfGiven(Rank),
        MaxRank = Caller.IfGiven(MaxRank),
        ReservedRank = Caller.IfGiven(ReservedRank),
        GivenMethod = Caller.Choice<Method>(Method, "method"),
        CheckObjective = SkipChecks == 0,
        StepSize = (Step, StepPower) == default ? null : new(Step, Power: StepPower),
        Epsilon = (Epsilon, EpsilonOffset, EpsilonPower) == default
            ? Schedule.PaperEpsilon
            : new(Epsilon, EpsilonOffset, EpsilonPower),
        BatchSize = Caller.IfGiven(Batch),
        Answer = Caller.Choice<Answer>(Answer, "answer"),
    };
}

internal unsafe struct Start
{
    public ulong Size;
    public long Order, Rank;
    public double* Vectors, Weights, Multipliers;

    public readonly FactoredMatrix<T> Matrix<T>(int order)
        where T : unmanaged, System.Numerics.INumberBase<T> => Order == order
        ? new(new(Caller.Array((T*)Vectors, "vectors", order, Rank), order, (int)Rank),
            Caller.Array(Weights, "weights", Rank))
        : throw new ArgumentException($"The warm start has order {Order}, but this problem has order {order}.");
}

internal struct Report
{
    public ulong Size;
    public long Iteration, Rank;
    public double Objective, GapEstimate;

    public static unsafe Report Of(StepReport step) => new()
    {
        Size = (ulong)sizeof(Report),
        Iteration = step.Iteration,
        Rank = step.Rank,
        Objective = step.Objective,
        GapEstimate = step.GapEstimate,
    };
}

internal unsafe struct Rule
{
    public ulong Size;
    public double Tolerance;
    public long MaxIterations;
    public double TimeLimit;
    public delegate* unmanaged<void*, Report*, int> Progress;
    public void* Context;

    /// <summary>A tolerance that was not given stays unset, since its default depends on the problem.</summary>
    public readonly StoppingRule ForSolver()
    {
        var rule = new StoppingRule
        {
            MaxIterations = Limit(MaxIterations, "max_iterations") is { } steps ? int.CreateSaturating(steps) : null,
            TimeLimit = Limit(TimeLimit, "time_limit") is < int.MaxValue and { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : null,
        };
        return Limit(Tolerance, "tolerance") is { } tolerance ? rule with { Tolerance = tolerance } : rule;
    }

    private static double? Limit(double value, string name) => value switch
    {
        > 0 => value,
        0 => null,
        -1 => 0,
        _ => throw new ArgumentException($"'{name}' is {value}. It must be positive, 0 or MEGCORE_ZERO."),
    };
}

internal struct Result
{
    public ulong Size;
    public SolveStatus Status;
    public int Rank;
    public long Iterations;
    public double Objective, Gap, Seconds;
}

internal struct Shape
{
    public ulong Size;
    public long Rows, Columns, IsComplex;
}

internal enum Loss : long
{
    Default,
    Squared,
    Huber,
    Logistic,
    Poisson,
    Likelihood,
    Implicit,
}
