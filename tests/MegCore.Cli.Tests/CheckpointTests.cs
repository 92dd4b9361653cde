using System.Diagnostics;
using MegCore.Cli.Solving;
using MegCore.Formats;

namespace MegCore.Cli.Tests;

[Parallelizable(ParallelScope.Children)]
public class CheckpointTests
{
    private const string Sense = "sense samples/sensing.npz --trace 1";

    [TestCase(Sense)]
    [TestCase("complete samples/ratings.csv --nuclear-norm 100")]
    [TestCase("tomography samples/counts.json")]
    [TestCase("sdp samples/theta.dat-s")]
    [TestCase("maxcut samples/network.csv")]
    public void AKilledSolveGoesOnFromItsCheckpoint(string command)
    {
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("work.npz");
        Run whole = Solve(command, "--tol", "1e-8");
        double optimum = whole["objective"], near = 1e-7 * (1 + Math.Abs(optimum));

        Kill($"{command} --tol 0 --time-limit 100", saved, file =>
            Math.Abs(file.ReadVector("objective")[0] - optimum) <= near);
        AssertNoClaim(saved);
        Run unmoved = Solve(command, "--warm-start", saved, "--max-iterations", "0");
        Run resumed = Solve(command, "--warm-start", saved, "--checkpoint", saved);

        Assert.That(unmoved["objective"], Is.EqualTo(optimum).Within(10 * near));
        Assert.That(resumed.Status, Is.EqualTo("optimal"));
        Assert.That(resumed["objective"], Is.EqualTo(optimum).Within(near + (2 * resumed["gap"])));
        Assert.That(resumed["iterations"], Is.LessThan(whole["iterations"]));
        AssertNoClaim(saved);
    }

    [TestCase("complete samples/ratings.csv", "stage_3_vectors", "nuclear_norm")]
    [TestCase("rpca samples/sensors.csv", "stage_1_vectors", "delta")]
    [TestCase("phase samples/diffraction.npz", "stage_0_vectors", "signal_share")]
    public void AKilledSearchMakesTheSameChoice(string command, string awaited, string choice)
    {
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("work.npz");

        Kill($"{command} --tol 0 --time-limit 100", saved, file => file.Contains(awaited));
        Run resumed = Solve(command, "--warm-start", saved, "--checkpoint", saved);

        Assert.That(resumed.Status, Is.EqualTo("optimal"));
        Assert.That(resumed[choice], Is.EqualTo(Solve(command)[choice]).Within(5).Percent);

        // With no steps allowed, a stage that was solved again would be cut short.
        Run again = Solve(command, "--warm-start", saved, "--max-iterations", "0");
        Assert.That((again.Status, again.Json["cut_short"]), Is.EqualTo(("optimal", (object?)null)));
        Assert.That(again[choice], Is.EqualTo(resumed[choice]).Within(1e-6).Percent);
    }

    [Test]
    public void RunsTooShortForAStageAddUp()
    {
        using var folder = new TemporaryFolder();
        string[] brief = ["--max-iterations", "1", "--checkpoint", folder.PathOf("work.npz")];
        Run run = Solve("phase samples/diffraction.npz", brief);
        Assert.That(run.Status, Is.EqualTo("iteration-limit"));

        double first = (double)run.Json["objective"]!;
        for (int runs = 1; runs < 20 && run.Status != "optimal"; runs++)
        {
            run = Solve("phase samples/diffraction.npz", [.. brief, "--warm-start", brief[^1]]);
        }

        Assert.That((double)run.Json["objective"]!, Is.LessThan(first / 100));
    }

    [Test]
    public void TheStagesOfAnotherSplitAreNotTakenUp()
    {
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("work.npz");
        Solve("complete samples/ratings.csv --max-rank 3", "--checkpoint", saved);

        Run run = Solve("complete samples/ratings.csv --seed 1 --max-iterations 0", "--warm-start", saved);

        Assert.That((bool)run.Json["cut_short"]!);
        Run.Of("predict", saved, "--top", "1").AssertRefusal("work.npz: this is a checkpoint");
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void AFailingSaveDoesNotLoseTheSolve()
    {
        using var folder = new TemporaryFolder();
        string gone = Directory.CreateDirectory(folder.PathOf("gone")).FullName;
        string[] endless = [.. Sense.Split(), "--tol", "0", "--time-limit", "100", "--json", "--quiet"];

        Run run = Run.Of([.. endless, "--checkpoint", $"{gone}/work.npz", "--checkpoint-interval", "0"], process =>
        {
            Await(process, () => File.Exists($"{gone}/work.npz"));
            Directory.Move(gone, folder.PathOf("moved"));
            Assert.That(process.StandardError.ReadLine(), Does.Match("the solve goes on.*work.npz: cannot be written"));
            Run.Signal(process, "TERM");
        });

        Assert.That((run.ExitCode, run.Status, run.Errors), Is.EqualTo((2, "cancelled", "")));
    }

    [TestCase("--checkpoint absent/work.npz", "absent/work.npz: cannot be written")]
    [TestCase("--checkpoint x.npz --out x.npz", "--out and --checkpoint name the same file")]
    [TestCase("--checkpoint-interval 1", "--checkpoint-interval needs --checkpoint")]
    public void ABadRequestIsRefusedBeforeReading(string options, string cause) =>
        Run.Of(["complete", "absent.csv", .. options.Split()]).AssertRefusal(cause);

    [Test]
    public void StepsBetweenCheckpointsAllocateNothing()
    {
        using var folder = new TemporaryFolder();
        var request = new CheckpointRequest(AtomicFile.Create(folder.PathOf("work.npz")), Seconds: 1000);
        IProgress<StepReport> listener = new Checkpoints<double>(request, [], start: null).Before(null)!;
        listener.Report(default);

        long before = GC.GetAllocatedBytesForCurrentThread();
        listener.Report(default);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.That(allocated, Is.Zero);
    }

    private static Run Solve(string command, params string[] options) =>
        Run.Of([.. command.Split(), "--json", "--threads", "1", .. options]);

    private static void Kill(string command, string saved, Predicate<NpzReader> isFarEnough)
    {
        string[] saving = ["--threads", "1", "--quiet", "--checkpoint", saved, "--checkpoint-interval", "0"];
        Run killed = Run.Of([.. command.Split(), .. saving], process =>
        {
            try
            {
                // Every look must find a whole file, however it races with the saving.
                Await(process, () =>
                {
                    using NpzReader? file = File.Exists(saved) ? NpzReader.Open(saved) : null;
                    return file is not null && isFarEnough(file);
                });
            }
            finally
            {
                process.Kill();
            }
        });

        Assert.That(killed.Output, Is.Empty, "The run ended before it was killed.");
    }

    private static void Await(Process process, Func<bool> condition)
    {
        while (!condition())
        {
            Assert.That(process.WaitForExit(5), Is.False, "The run ended first.");
        }
    }

    private static void AssertNoClaim(string saved)
    {
        using NpzReader file = NpzReader.Open(saved);
        Assert.That(file.ReadStrings("status").Values, Is.EqualTo(["checkpoint"]));
        Assert.That(file.Contains("bound"), Is.False);
        Assert.That(() => file.ReadVector("gap"), Throws.TypeOf<InputException>().With.Message.Contain("Infinity"));
    }
}
