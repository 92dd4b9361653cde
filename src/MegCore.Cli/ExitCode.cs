namespace MegCore.Cli;

internal enum ExitCode
{
    Success = 0,
    BadInput = 1,

    /// <summary>The answer is reported and saved, but is not proven optimal.</summary>
    StoppedShort = 2,

    /// <summary>The machine is at fault: no OpenBLAS, say, or a full disk.</summary>
    Environment = 3,

    /// <summary>A bug under MPI. It is the code that an unhandled exception gives elsewhere.</summary>
    Crashed = 134,
}
