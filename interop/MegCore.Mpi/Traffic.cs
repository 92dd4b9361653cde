namespace MegCore.Mpi;

/// <summary>What the solves of a job have cost process 0 so far, apart from the work on its own share.</summary>
public readonly record struct Traffic
{
    /// <summary>The values and products that were summed over the processes.</summary>
    public long Reductions { get; internal init; }

    /// <summary>The size of those sums. About as much was broadcast.</summary>
    public long ReducedBytes { get; internal init; }

    /// <summary>The time spent on broadcasts and reductions, waiting for slower processes included.</summary>
    public TimeSpan Exchanging { get; internal init; }

    /// <summary>The time spent in the solver, while the other processes were idle.</summary>
    public TimeSpan Leading { get; internal init; }
}
