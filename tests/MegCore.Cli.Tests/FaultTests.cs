using MegCore.Formats;

namespace MegCore.Cli.Tests;

/// <summary>A machine that fails the command gets one line, and costs nothing that could be kept.</summary>
[Platform("Linux")]
[Parallelizable(ParallelScope.Children)]
public class FaultTests
{
    private const string Sense = "megcore sense samples/sensing.npz --trace 1 --json";
    private const string Predict = "megcore predict tests/MegCore.Cli.Tests/Version1/complete.npz --top 1000";

    [TestCase(Sense + " >/dev/full", "No space left")]
    [TestCase(Predict + " >/dev/full", "No space left")]
    [TestCase("set -o pipefail; " + Predict + " | true", "Broken pipe")]
    public void LostOutputGetsOneLine(string line, string cause) =>
        Run.InShell(line).AssertRefusal($"standard output: cannot be written: {cause}", exitCode: 3);

    [Test]
    public void AClosedPipeDoesNotCostTheSolution()
    {
        using var folder = new TemporaryFolder();

        Run run = Run.InShell($"exec > >(true); wait $!; {Sense} --out $1", folder.PathOf("x.npz"));

        run.AssertRefusal("standard output: cannot be written: Broken pipe", exitCode: 3);
        Assert.That(folder.PathOf("x.npz"), Does.Exist);
    }

    [Test]
    public void AFullLogDoesNotCostTheSolve() => Assert.That(
        Run.InShell("megcore rpca samples/sensors.csv --delta 1 --json 2>/dev/full").Status, Is.EqualTo("optimal"));

    [Test]
    public void OutputKeepsItsPlaceInAFile()
    {
        using var folder = new TemporaryFolder();

        Run run = Run.InShell($"{{ echo first; {Sense}; echo last; }} >$1; cat $1", folder.PathOf("log"));

        Assert.That(run.Output, Does.Match(@"\Afirst\n\{.*\}\nlast\n\z"));
    }

    [Test]
    public void AFileThatCannotGrowLeavesTheEarlierOneAndTheOtherOutputs()
    {
        using var folder = new TemporaryFolder();
        string earlier = folder.Write("x.npz", "earlier"), cut = folder.PathOf("cut.csv");

        // The runtime would otherwise keep its compiled code in a file.
        Run run = Run.InShell(
            "export DOTNET_EnableWriteXorExecute=0; ulimit -f 2; "
                + "megcore maxcut samples/network.csv --json --quiet --out $1 --cut $2",
            earlier,
            cut);

        Assert.That(run.Errors, Does.Match(@"\Amegcore: .*x.npz: cannot be written: .*limit on the size.*\n\z"));
        Assert.That((run.ExitCode, run.Status, File.ReadAllText(earlier)), Is.EqualTo((3, "optimal", "earlier")));
        Assert.That(Directory.GetFiles(folder.Path), Is.EquivalentTo([earlier, cut]));
    }

    [Test]
    public void TheSolverMustFitBesideTheData()
    {
        // 80 MB of data, and a solver of about 85 MB: either fits in 128 MiB alone.
        using var folder = new TemporaryFolder();
        using (FileStream stream = File.Create(folder.PathOf("data.npz")))
        using (var file = new NpzWriter(stream))
        {
            double[] ones = [.. Enumerable.Repeat(1.0, 5_000_000)];
            file.Write("a", ones, 250, 20_000);
            file.Write("b", ones, 250, 20_000);
            file.Write("y", ones.AsSpan(0, 250));
        }

        Run run = Run.Of(
            ["sense", folder.PathOf("data.npz"), "--trace", "1", "--rank", "10", "--max-iterations", "0"],
            _ => { },
            ("DOTNET_GCHeapHardLimit", "8000000"));

        run.AssertRefusal(@"The solver needs 0\.(0\d+|1[0-2]\d*) GB .* of 0.134 GB are free");
    }

    [Test]
    public void AnOutputMayNotReplaceASecondInput() =>
        Run.Of("complete", Run.Ratings, "--test", "x.csv", "--out", "x.csv").AssertRefusal("name the same file");
}
