using System.Text;
using Microsoft.Win32.SafeHandles;

namespace MegCore.Mpi.Native;

/// <summary>The program that started this process, as its environment variables tell.</summary>
/// <param name="Name">What to call it.</param>
/// <param name="Ranks">How many processes it started, if it tells. PMIx tells only this one's number.</param>
/// <param name="Families">The libraries that can talk to it, the likeliest first.</param>
internal sealed record Launcher(string Name, int? Ranks, params string[] Families)
{
    /// <summary>Null if there is none. An mpiexec comes first, since it may run inside a step of Slurm's.</summary>
    public static Launcher? Find() =>
        Number("OMPI_COMM_WORLD_SIZE") is { } open ? new("Open MPI's mpiexec", open, Abi.OpenMpi)
        : Number("MPI_LOCALNRANKS") is not null && Number("PMI_SIZE") is { } hydra
            ? new("MPICH's mpiexec", hydra, Abi.Mpich)
        : (Number("PMI_SIZE") ?? Number("SLURM_STEP_NUM_TASKS")) is { } other
            ? new("the launcher", other, Number("PMIX_RANK") is null ? Abi.Families : [.. Abi.Families.Reverse()])
        : Number("PMIX_RANK") is not null ? new("the launcher", Ranks: null, [.. Abi.Families.Reverse()])
        : null;

    /// <summary>
    /// Ends the job without a library. MPICH's launcher overlooks a process that exits before it has started MPI, and
    /// leaves the others waiting for it, unless it is told in its own protocol.
    /// </summary>
    public static void Abort(int exitCode)
    {
        if (Number("PMI_FD") is { } descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: false);
            using var launcher = new FileStream(handle, FileAccess.Write);
            launcher.Write(Encoding.ASCII.GetBytes($"cmd=abort exitcode={exitCode}\n"));
            launcher.Flush();

            // It now kills this process. If that exits first, it may report a crash, on standard output.
            Thread.Sleep(TimeSpan.FromSeconds(5));
        }
    }

    /// <summary>A library that cannot talk to its launcher takes each process for a whole job.</summary>
    public void RequireAllOf(int ranksSeen, Abi abi)
    {
        int? least = Number("PMIX_RANK") + 1;
        if (Ranks is null ? ranksSeen < least : ranksSeen != Ranks)
        {
            string started = Ranks is null ? $"{least} or more" : $"{Ranks}";
            throw new MpiException($"{abi.Family} sees {ranksSeen} of the {started} processes that {Name} started. "
                + $"Set {MpiLibrary.Override} to the library that belongs to it.");
        }
    }

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int number) ? number : null;
}
