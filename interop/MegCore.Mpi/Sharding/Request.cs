using System.Runtime.InteropServices;
using MegCore.Mpi.Native;

namespace MegCore.Mpi.Sharding;

internal enum Verb
{
    Dismiss,
    RunErrand,
    CreateEstimator,
    Evaluate,
    Apply,
    EvaluateAndApply,
    FormGradient,
    MeasureCurvature,
}

/// <summary>What process 0 asks of every process. A block and its weights follow it.</summary>
/// <param name="Verb">What to do.</param>
/// <param name="Subject">Which errand, or which objective: 0 is the share, and the rest its estimators.</param>
/// <param name="Columns">The width of the block, or the length of an errand's argument.</param>
/// <param name="Rank">The number of weights, which belong to the first columns.</param>
/// <param name="Tail">X's eigenvalue in every other direction.</param>
internal record struct Request(Verb Verb, int Subject = 0, int Columns = 0, int Rank = 0, double Tail = 0)
{
    public int Threads { get; init; }

    /// <summary>The width of the block that comes back.</summary>
    public int ResultColumns { get; init; }

    /// <summary>For a new estimator: the draws on each process, or 0 for its default.</summary>
    public int BatchSize { get; init; }

    public int Seed { get; init; }

    /// <summary>Sends this request on process 0, and returns the one that was sent on every process.</summary>
    public readonly Request Announce(Communicator ranks)
    {
        Request request = this;
        ranks.Announce(MemoryMarshal.AsBytes(new Span<Request>(ref request)));
        return request;
    }
}

/// <summary>The numbers that come back before a product, summed over the processes. They fill a cache line.</summary>
[StructLayout(LayoutKind.Sequential, Size = Length * sizeof(double))]
internal struct Tally
{
    public const int Length = 8;

    public double Value, GradientTrace, RoundingScale, BatchesPerPass;

    // Each of these counts processes.
    public double Refusals, Failures, Cancellations;
}
