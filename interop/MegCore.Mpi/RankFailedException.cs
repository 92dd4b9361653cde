namespace MegCore.Mpi;

/// <summary>A process has thrown an exception, which ends the work of all. The message gives the cause.</summary>
public sealed class RankFailedException : Exception
{
    internal RankFailedException(int rank, string cause)
        : base($"Process {rank} failed: {cause}") => Rank = rank;

    /// <summary>The lowest process that failed.</summary>
    public int Rank { get; }
}
