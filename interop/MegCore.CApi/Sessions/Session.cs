using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>A problem's struct in megcore.h.</summary>
internal interface IProblem
{
    /// <summary>The struct's size when it was first released, if it has grown since.</summary>
    static virtual ulong? FirstSize => null;

    Session SetUp(SolverOptions options);
}

/// <summary>A problem and its solver, from set-up to destruction. It serves one call at a time.</summary>
internal abstract class Session : IDisposable
{
    /// <summary>What was assumed about the data, and what the current answer says against it, a line each.</summary>
    /// <remarks>It is asked only by megcore_notes, so it may compute. It must not fail for want of an answer.</remarks>
    public virtual IEnumerable<string> Notes => [];

    public virtual ServedModel Served => throw new ArgumentException("Only a completion problem has a model.");

    /// <summary>False if the problem has no such name.</summary>
    public abstract bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values);

    public abstract void WarmStart(Start start);

    public abstract StepReport Step(SolveRequest request);

    public abstract Result Solve(SolveRequest request);

    /// <summary>False if the problem has no such name.</summary>
    public abstract bool TryRead(ReadOnlySpan<char> name, Readout output);

    public virtual void Predict(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Span<double> predictions) =>
        throw new ArgumentException("Only a completion problem predicts.");

    public abstract void Dispose();

    protected static AbiException NoAnswer(string mend) => new(Error.NoAnswer, $"There is no answer yet. {mend}");

    protected static Result Answer(
        SolveRequest request, SolveStatus status, int rank, int iterations, double objective, double gap) => new()
        {
            Status = status,
            Rank = rank,
            Iterations = iterations,
            Objective = objective,
            Gap = gap,
            Seconds = request.Elapsed.TotalSeconds,
        };

    protected static double Single(ReadOnlySpan<double> values) =>
        values is [double value] ? value : throw new ArgumentException($"It takes one number, not {values.Length}.");
}
