using MegCore.Formats;

namespace MegCore.Cli.Tests;

/// <summary>
/// The files in Version1 were saved by the commands below, with --out or --checkpoint. They are never made again: every
/// later MegCore must open them.
/// </summary>
[Parallelizable(ParallelScope.Children)]
public class SolutionVersionTests
{
    [TestCase("sense", "sense samples/sensing.npz --trace 1")]
    [TestCase("complete", "complete samples/ratings.csv --nuclear-norm 100")]
    [TestCase("rpca", "rpca samples/sensors.csv --delta 1")]
    [TestCase("phase", "phase samples/diffraction.npz")]
    [TestCase("tomography", "tomography samples/counts.json")]
    [TestCase("sdp", "sdp samples/theta.dat-s")]
    [TestCase("maxcut", "maxcut samples/network.csv")]
    [TestCase("checkpoint", "rpca samples/sensors.csv")]
    public void AnOldSolutionIsStillOptimal(string name, string command)
    {
        using NpzReader saved = NpzReader.Open(PathOf(name));

        Run run = Run.Of([.. command.Split(), "--warm-start", PathOf(name), "--max-iterations", "0", "--json"]);

        Assert.That(run.Status, Is.EqualTo("optimal"));
        Assert.That(run["objective"], Is.EqualTo(saved.ReadVector("objective")[0]).Within(1e-6));
    }

    [Test]
    public void AnOldModelStillPredicts()
    {
        string expected = Python.Run(
            """
            import sys, numpy
            s = numpy.load(sys.argv[1])
            i, j = list(s["row_ids"]).index("u7"), list(s["column_ids"]).index("i3")
            print(s["mean"] + s["row_biases"][i] + s["column_biases"][j] + s["left"][i] @ s["right"][j])
            """,
            PathOf("complete"));

        Run run = Run.Of(["predict", PathOf("complete"), "-"], process => process.StandardInput.Write("u7,i3"));

        Assert.That(run.Output, Does.StartWith($"row,column,prediction\nu7,i3,{expected[..12]}"));
    }

    [TestCase("predict {0} --top 1")]
    [TestCase("maxcut samples/network.csv --warm-start {0}")]
    public void ANewerVersionIsRefusedByName(string command)
    {
        using var folder = new TemporaryFolder();
        using (FileStream stream = File.Create(folder.PathOf("newer.npz")))
        using (var file = new NpzWriter(stream))
        {
            file.Write("format_version", 2L);
        }

        Run.Of([.. command.Split().Select(word => word.Replace("{0}", folder.PathOf("newer.npz")))])
            .AssertRefusal("newer.npz: its format version is 2, but this MegCore reads only 1");
    }

    [TestCase("complete samples/ratings.csv", 320)]
    [TestCase("sdp samples/theta.dat-s", 10)]
    public void AnotherSizeIsRefusedByName(string command, int order) =>
        Run.Of([.. command.Split(), "--warm-start", PathOf("sense")])
            .AssertRefusal($"sense.npz: it is for a matrix of order 16, but this problem has order {order}");

    private static string PathOf(string name) =>
        Path.Combine(Repository.Root, "tests", "MegCore.Cli.Tests", "Version1", $"{name}.npz");
}
