using System.Runtime.InteropServices;

namespace MegCore.Mpi.Native;

/// <summary>The MPI library that suits the launcher, from its start to its end.</summary>
internal sealed unsafe class MpiLibrary
{
    public const string Override = "MEGCORE_MPI";

    // MPI_THREAD_SERIALIZED: a solver may be called from any thread, one at a time.
    private const int ThreadLevel = 2;

    private readonly nint _handle;
    private readonly bool _isStartedByHost;

    private MpiLibrary(nint handle, Abi abi)
    {
        (_handle, Abi) = (handle, abi);
        if (Ask("MPI_Finalized"))
        {
            throw new MpiException("MPI has ended in this process, and cannot start again.");
        }

        _isStartedByHost = Ask("MPI_Initialized");
        if (!_isStartedByHost)
        {
            int granted;
            var start = (delegate* unmanaged<nint, nint, int, int*, int>)Find("MPI_Init_thread");
            Check(start(0, 0, ThreadLevel, &granted));
        }
    }

    public Abi Abi { get; }

    public static MpiLibrary Start(Launcher? launcher)
    {
        string[] families = launcher?.Families ?? Abi.Families;
        string[] files = Environment.GetEnvironmentVariable(Override) is { Length: > 0 } chosen
            ? [chosen]
            : [.. families.SelectMany(Abi.FilesOf)];
        List<string> refusals = [];
        foreach (string file in files)
        {
            Abi? abi = NativeLibrary.TryLoad(file, out nint handle) ? Abi.Of(handle) : null;
            if (abi is not null && families.Contains(abi.Family))
            {
                return new(handle, abi);
            }

            refusals.Add(handle == 0 ? $"{file} cannot be loaded" : $"{file} is {abi?.Family ?? "something else"}");
        }

        throw new MpiException($"There is no MPI library{(launcher is null ? "" : $" for {launcher.Name}")}: "
            + $"{string.Join(", ", refusals)}. Install {string.Join(" or ", families)}, "
            + $"or set {Override} to its library.");
    }

    public static void Check(int code)
    {
        if (code != 0)
        {
            throw new MpiException($"An MPI call failed with code {code}.");
        }
    }

    public nint Find(string function) => NativeLibrary.TryGetExport(_handle, function, out nint address)
        ? address
        : throw new MpiException($"The MPI library lacks {function}. Version 3 of the standard is needed.");

    public void End() => Check(_isStartedByHost ? 0 : ((delegate* unmanaged<int>)Find("MPI_Finalize"))());

    /// <summary>Has the launcher end every process. It does not return.</summary>
    public void Abort(int exitCode) =>
        Check(((delegate* unmanaged<nint, int, int>)Find("MPI_Abort"))(Abi.World, exitCode));

    private bool Ask(string function)
    {
        int answer;
        Check(((delegate* unmanaged<int*, int>)Find(function))(&answer));
        return answer != 0;
    }
}
