namespace MegCore.Mpi;

/// <summary>A rank has thrown an exception, which ends the work of all. The message gives the cause.</summary>
public sealed class RankFailedException : Exception
{
    internal RankFailedException(int rank, string cause)
        : base($"Rank {rank} failed: {cause}") => Rank = rank;

    /// <summary>The lowest rank that failed.</summary>
    public int Rank { get; }
}
