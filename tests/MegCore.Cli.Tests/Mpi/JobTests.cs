using System.Diagnostics;
using System.Globalization;
using MegCore.Formats;

namespace MegCore.Cli.Tests.Mpi;

/// <summary>How the command line's jobs are refused, fail, are interrupted and go on.</summary>
[Parallelizable(ParallelScope.Children)]
[Platform("Linux")]
public sealed class JobTests
{
    private static readonly string[] Sense = ["sense", Run.Sensing, "--trace", "0.5", "--json", "--quiet"];

    private static IEnumerable<TestCaseData> Deaths => [new(Mpiexec.Mpich, 2, 1, 3), new(Mpiexec.OpenMpi, 3, 0, 1)];

    [Test]
    public void ACommandThatCannotShardSaysSo() =>
        Run.Of("sdp", "samples/theta.dat-s", "--mpi").AssertRefusal("sdp runs on one machine");

    [Test]
    public void AMissingLibraryIsTheMachinesFault() =>
        Run.Of([.. Sense, "--mpi"], _ => { }, ("MEGCORE_MPI", "/absent/libmpi.so"))
            .AssertRefusal("/absent/libmpi.so cannot be loaded", exitCode: 3);

    // Each process would otherwise solve the whole problem, and write the same files.
    [Test]
    public void AJobThatOnlyPmixNumbersIsNotTakenForOneProcess()
    {
        Assume.That(File.Exists(Mpiexec.Mpich.Program));
        (string, string)[] variables = [("PMIX_RANK", "1"), ("MEGCORE_MPI", "libmpich.so.12"), ("UCX_TLS", "self")];

        Run.Of([.. Sense, "--mpi"], _ => { }, variables)
            .AssertRefusal("sees 1 of the 2 or more processes", exitCode: 3);
    }

    [Test]
    public void TheLibraryOnTheLaunchersPathComesBeforeTheSystems()
    {
        // Here the standard name leads to the real library, and Debian's name to one that only looks like MPICH.
        using var folder = new TemporaryFolder();
        Assume.That(File.Exists(Mpiexec.Mpich.Program));
        Run made = Run.InShell(
            """
            cp "$(/sbin/ldconfig -p | sed -n 's/.*libmpich\.so\.12 .*=> //p' | head -1)" "$1/libmpi.so.12" &&
            echo 'int MPIR_Dup_fn;' | cc -shared -xc - -o "$1/libmpich.so.12"
            """,
            folder.Path);
        Assume.That(made.ExitCode, Is.Zero);
        string path = $"{folder.Path}:{Environment.GetEnvironmentVariable("LD_LIBRARY_PATH")}".TrimEnd(':');

        Run run = Mpiexec.Mpich.Start(1, ["env", $"LD_LIBRARY_PATH={path}", .. Run.Command, .. Sense, "--mpi"]);

        Assert.That((run.ExitCode, run.Errors), Is.EqualTo((0, "")));
    }

    [Test]
    public void OneRankWithTheWrongLibraryEndsTheJob()
    {
        string[] command = [.. Run.Command, .. Sense, "--mpi"];
        Assume.That(File.Exists(Mpiexec.OpenMpi.Program));

        Mpiexec.Mpich.Start(1, [.. command, ":", "-n", "1", "env", "MEGCORE_MPI=libmpi.so.40", .. command])
            .AssertRefusal("for MPICH's mpiexec: libmpi.so.40 is Open MPI", exitCode: 3);
    }

    [TestCaseSource(typeof(Mpiexec), nameof(Mpiexec.Both))]
    public void BadInputOnOneRankIsReportedOnceWithItsPlace(Mpiexec launcher)
    {
        using var folder = new TemporaryFolder();
        string path = folder.PathOf("bad.npz");
        using (FileStream stream = File.Create(path))
        using (var file = new NpzWriter(stream))
        {
            file.Write("a", [1.0, 2, 3, 4, 5, 6], 3, 2);
            file.Write("b", [1.0, 2, 3, 4, 5, double.NaN], 3, 2);
            file.Write("y", [1.0, 2, 3]);
        }

        launcher.Start(2, [.. Run.Command, "sense", path, "--trace", "1", "--mpi"])
            .AssertRefusal(@"process 1: .*array 'b', index \[2, 1\]");
    }

    [Test]
    public void APipeCannotBeShared() => Mpiexec.Mpich.Start(2, [.. Run.Command, "complete", "/dev/stdin", "--mpi"])
        .AssertRefusal("it must be a file");

    [Test]
    public void NorCanANamedPipe()
    {
        using var folder = new TemporaryFolder();
        Run.InShell("""cd "$1" && mkfifo pipe && ln -s pipe link""", folder.Path);

        Mpiexec.Mpich.Start(2, [.. Run.Command, "complete", folder.PathOf("link"), "--mpi"])
            .AssertRefusal("link: this is a pipe");
    }

    [Test]
    public void AnInterruptOfAnyRankGivesTheAnswerSoFar()
    {
        using var folder = new TemporaryFolder();

        Run job = SolveUntilSignal(Mpiexec.Mpich, ranks: 2, victim: 1, "INT", folder);

        Assert.That((job.ExitCode, job.Status), Is.EqualTo((2, "cancelled")));
    }

    [TestCaseSource(nameof(Deaths))]
    public void AKilledRankEndsTheJobAndOtherRanksResumeIt(Mpiexec launcher, int ranks, int victim, int resuming)
    {
        using var folder = new TemporaryFolder();
        Run whole = Run.Of(Sense);

        Run killed = SolveUntilSignal(launcher, ranks, victim, "KILL", folder, 1.00001 * whole["objective"]);
        Run resumed = launcher.Start(
            resuming, [.. Run.Command, .. Sense, "--mpi", "--warm-start", folder.PathOf("work.npz")]);

        Assert.That(killed.ExitCode, Is.Not.Zero);
        Assert.That((resumed.ExitCode, resumed.Status, resumed["ranks"]), Is.EqualTo((0, "optimal", resuming)));
        Assert.That(resumed["objective"], Is.EqualTo(whole["objective"]).Within(whole["gap"] + resumed["gap"]));
        Assert.That(resumed["iterations"], Is.LessThan(whole["iterations"]));
    }

    /// <summary>Signals one rank of a job that would never end, once its checkpoint is down to a value.</summary>
    private static Run SolveUntilSignal(
        Mpiexec launcher, int ranks, int victim, string signal, TemporaryFolder folder, double value = double.MaxValue)
    {
        string saved = folder.PathOf("work.npz");
        string[] command =
        [
            "sh", "-c", """echo $$ >"$0/$PMI_RANK$OMPI_COMM_WORLD_RANK" && exec "$@" """, folder.Path,
            .. Run.Command, .. Sense, "--mpi", "--tol", "0", "--time-limit", "1000",
            "--checkpoint", saved, "--checkpoint-interval", "0.02",
        ];
        return launcher.Start(ranks, command, job =>
        {
            while (!IsFarEnough())
            {
                Assert.That(job.WaitForExit(20), Is.False, "The job ended first.");
            }

            int id = int.Parse(File.ReadAllText(folder.PathOf($"{victim}")), CultureInfo.InvariantCulture);
            using var rank = Process.GetProcessById(id);
            Run.Signal(rank, signal);
        });

        bool IsFarEnough()
        {
            using NpzReader? file = File.Exists(saved) ? NpzReader.Open(saved) : null;
            return file?.ReadVector("objective")[0] <= value;
        }
    }
}
