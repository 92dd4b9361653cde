using System.Text.RegularExpressions;

namespace MegCore.Cli.Tests;

public class CommandTests
{
    private static readonly string[] Complete = ["complete", Run.Ratings, "--nuclear-norm", "100", "--json"];

    private static IEnumerable<string> ReadmeCommands => File.ReadLines(Path.Combine(Repository.Root, "README.md"))
        .Where(line => line.StartsWith("./megcore ", StringComparison.Ordinal) && line.Contains("samples/"));

    [TestCaseSource(nameof(ReadmeCommands))]
    public void TheCommandsInTheReadmeReachAnOptimum(string command)
    {
        Run run = Run.Of(command.Split()[1..]);

        // A slow machine gets lines of progress.
        Assert.That((run.ExitCode, Regex.Replace(run.Errors, @"(?m)^step .*\n", "")), Is.EqualTo((0, "")));
        Assert.That(run.Output, Does.Match(@"\Astatus +optimal.*\nobjective +\d.*\ngap +\d.*\nrank +\d+\s"));
    }

    [Test]
    public void InfoNamesThePathAndTheLibraries()
    {
        Run run = Run.Of(["info"], _ => { }, ("MEGCORE_SIMD", "scalar"));

        Assert.That(run.ExitCode, Is.Zero);
        Assert.That(run.Output, Does.Match("SIMD path +Scalar").And.Match(@"OpenBLAS build +OpenBLAS \d"));
        Assert.That(Regex.Match(run.Output, @"OpenBLAS library +(.*) \(").Groups[1].Value, Does.Exist);
    }

    [Test]
    public void EverySimdPathReachesTheSameOptimum([Values("scalar", "vector128")] string path)
    {
        Run run = Run.Of(Complete, _ => { }, ("MEGCORE_SIMD", path));

        Assert.That(run.Status, Is.EqualTo("optimal"));
        Assert.That(run["objective"], Is.EqualTo(Run.Of(Complete)["objective"]).Within(run["gap"]));
    }

    [Test]
    public void AFileAndStandardInputGiveTheSameBytes()
    {
        using var folder = new TemporaryFolder();
        (string first, string second) = (folder.PathOf("first.npz"), folder.PathOf("second.npz"));

        Run.Of([.. Complete, "--out", first]);
        Run.Of(
            ["complete", "-", .. Complete[2..], "--out", second],
            process => process.StandardInput.Write(File.ReadAllText(Run.Ratings)));

        Assert.That(File.ReadAllBytes(second), Is.EqualTo(File.ReadAllBytes(first)));
    }

    [Test]
    public void AWarmStartFollowsItsLabelsAndIsRefusedForOtherData()
    {
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("solution.npz");
        string[] lines = File.ReadAllLines(Run.Ratings), warm = [.. Complete[2..], "--warm-start", saved];
        string reversed = folder.Write("reversed.csv", string.Join('\n', [lines[0], .. lines.Skip(1).Reverse()]));
        string renamed = folder.Write("renamed.csv", string.Join('\n', lines).Replace("u7,", "seven,"));
        Run.Of([.. Complete, "--tol", "1e-8", "--out", saved]);

        Run run = Run.Of(["complete", reversed, .. warm]);

        Assert.That((run.Status, run["iterations"]), Is.EqualTo(("optimal", 0)));
        Run.Of(["complete", renamed, .. warm]).AssertRefusal("solution.npz, array 'row_ids'.*'seven'");
        Run.Of("sense", Run.Sensing, "--trace", "1", "--warm-start", saved).AssertRefusal(
            "solution.npz.*order 320.*order 16");
    }

    [TestCase("--max-iterations 2", "iteration-limit")]
    [TestCase("--tol 0 --time-limit 0.2", "time-limit")]
    [TestCase("--max-rank 1", "rank-limit")]
    [TestCase("--tol 1e-17", "stalled")]
    public void StoppingShortExitsWithTwoAndStillSaves(string options, string status)
    {
        using var folder = new TemporaryFolder();

        Run run = Run.Of([.. Complete, .. options.Split(), "--out", folder.PathOf("solution.npz")]);

        Assert.That((run.ExitCode, run.Status), Is.EqualTo((2, status)));
        Assert.That(folder.PathOf("solution.npz"), Does.Exist);
    }

    [TestCase("--method low-rank --rank 1", "the rank is probably too low")]
    [TestCase("--method stochastic --rank 1 --batch 2000", "the rank is probably too low")]
    [TestCase("--method stochastic --rank 3 --batch 2000", "the rank looks sufficient")]
    [TestCase("--method stochastic --rank 2 --batch 2000", "the rank is probably too low")]
    [TestCase("--method low-rank --rank 3", @"\A\z")]
    public void AFailingStepCertificateGetsANote(string options, string note) => Assert.That(
        Run.Of([.. Complete, "--max-iterations", "600", "--quiet", .. options.Split()]).Errors, Does.Match(note));

    [Test]
    public void ThePapersOptionsReachTheSolver()
    {
        const string Options = "--method low-rank --rank 2 --step 0.1 --step-schedule sqrt --epsilon 0.5,2,1 "
            + "--start paper --certificate-estimate --max-iterations 3 --json";
        using var folder = new TemporaryFolder();

        Run run = Run.Of(["sense", Run.Sensing, "--trace", "1", .. Options.Split(), "--out", folder.PathOf("x.npz")]);

        using Formats.NpzReader saved = Formats.NpzReader.Open(folder.PathOf("x.npz"));
        Assert.That(saved.ReadVector("tail")[0] * (16 - 2), Is.EqualTo(0.5 / (3 + 2)).Within(1e-15));
        Assert.That((bool)run.Json["certificate_is_estimate"]!);
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void ASignalEndsTheSolveAsCancelled()
    {
        using var folder = new TemporaryFolder();

        string[] endless = [.. Complete, "--tol", "0", "--time-limit", "100", "--out", folder.PathOf("solution.npz")];
        Run run = Run.Of(endless, process =>
        {
            Assert.That(process.StandardError.ReadLine(), Does.StartWith("step "));
            Run.Signal(process, "TERM");
        });

        Assert.That((run.ExitCode, run.Status), Is.EqualTo((2, "cancelled")));
        Assert.That(folder.PathOf("solution.npz"), Does.Exist);
    }
}
