namespace MegCore.Mpi;

/// <summary>There is no MPI library that suits the launcher, or the processes cannot work together.</summary>
public sealed class MpiException : Exception
{
    internal MpiException(string message)
        : base(message)
    {
    }
}
