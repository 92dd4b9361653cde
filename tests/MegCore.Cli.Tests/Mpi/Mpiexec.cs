using System.Diagnostics;

namespace MegCore.Cli.Tests.Mpi;

/// <summary>A launcher, kept to this machine. The calling test is skipped where it is not installed.</summary>
public sealed record Mpiexec(string Program, string Options)
{
    public static Mpiexec Mpich { get; } = new("/usr/bin/mpiexec.mpich", "-launcher fork -hosts 127.0.0.1 -iface lo");

    public static Mpiexec OpenMpi { get; } = new(
        "/usr/bin/mpiexec.openmpi",
        "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo "
        + "--bind-to none --oversubscribe --allow-run-as-root --quiet");

    public static Mpiexec[] Both => [Mpich, OpenMpi];

    /// <summary>This assembly, as the program in RankProgram.cs.</summary>
    public static string[] Scenario(params string[] arguments) =>
        ["dotnet", typeof(Mpiexec).Assembly.Location, .. arguments];

    public override string ToString() => Path.GetExtension(Program)[1..];

    /// <summary>Runs a command, or several that are parted by ": -n RANKS". A job that hangs fails the test.</summary>
    internal Run Start(int ranks, string[] command, Action<Process>? meanwhile = null)
    {
        if (!File.Exists(Program))
        {
            Assert.Ignore($"{Program} is absent.");
        }

        string[] arguments = ["--kill-after=5", "150", Program, .. Options.Split(), "-n", $"{ranks}", .. command];
        Run run = Run.Start("timeout", arguments, meanwhile ?? (_ => { }), ("UCX_TLS", "self,sm"));
        Assert.That(run.ExitCode, Is.Not.EqualTo(124), $"The job hung. {run.Errors}");
        return run;
    }
}
