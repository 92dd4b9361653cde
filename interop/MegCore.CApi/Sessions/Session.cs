using System.Diagnostics;
using MegCore.CApi.Abi;

namespace MegCore.CApi.Sessions;

/// <summary>A problem's struct in megcore.h.</summary>
internal interface IProblem
{
    Session SetUp(SolverOptions options);
}

/// <summary>A problem and its solver, from set-up to destruction. It serves one call at a time.</summary>
internal abstract class Session : IDisposable
{
    /// <summary>False if the problem has no such name.</summary>
    public abstract bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values);

    public abstract void WarmStart(Start start);

    public abstract StepReport Step(Request request);

    public abstract Result Solve(Request request);

    /// <summary>False if the problem has no such name.</summary>
    public abstract bool TryRead(ReadOnlySpan<char> name, Readout output);

    public abstract void Dispose();

    protected static AbiException NoAnswer(string mend) => new(Error.NoAnswer, $"There is no answer yet. {mend}");

    protected static double Single(ReadOnlySpan<double> values) =>
        values is [double value] ? value : throw new ArgumentException($"It takes one number, not {values.Length}.");
}

/// <summary>What a solve was asked for. The solves that prepare it share its clock.</summary>
internal readonly struct Request(StoppingRule rule, IProgress<StepReport>? progress, CancellationToken cancellation)
{
    private readonly long _start = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>The caller's rule, with the time that is left.</summary>
    public StoppingRule Rule => rule.After(Elapsed);

    public IProgress<StepReport>? Progress => progress;

    public CancellationToken Cancellation => cancellation;

    public Result Answer(SolveStatus status, int rank, int iterations, double objective, double gap) => new()
    {
        Status = status,
        Rank = rank,
        Iterations = iterations,
        Objective = objective,
        Gap = gap,
        Seconds = Elapsed.TotalSeconds,
    };
}
