using System.Xml.Linq;

namespace MegCore.Cli.Tests;

public class MaxCutTests : ProgramFixture
{
    private static string Sample => Path.Combine(Repository.Root, "samples", "network.csv");

    [Test]
    public void CompleteGraphsMeetTheirClosedForm([Values(1, 2, 7, 30)] int n)
    {
        IEnumerable<string> edges =
            from i in Enumerable.Range(1, n) from j in Enumerable.Range(1, i - 1) select $"{i} {j} 1";

        Run run = SolveAndRecheck("maxcut", WriteGset(n, edges));

        AssertOptimum(run, n == 1 ? 0 : n * n / 4.0);
        Assert.That(run["cut"], Is.EqualTo(n * n / 4));
    }

    [Test]
    public void OddCyclesMeetTheirClosedForm([Values(3, 5, 31)] int n)
    {
        Run run = SolveAndRecheck("maxcut", WriteGset(n, Cycle(n, weight: 1)));

        AssertOptimum(run, n * (1 + Math.Cos(Math.PI / n)) / 2);
        Assert.That(run["cut"], Is.EqualTo(n - 1));
    }

    [Test]
    public void ComponentsAddUpAndNegativeEdgesStayUncut()
    {
        Run run = SolveAndRecheck("maxcut", WriteGset(12, [.. Cycle(5, weight: 2), "6 7 -3", "7 8 -1", "9 10 4"]));

        AssertOptimum(run, (5 * (1 + Math.Cos(Math.PI / 5))) + 4);
        Assert.That((run["cut"], run["nodes"], run["edges"]), Is.EqualTo((12, 12, 8)));
    }

    [Test]
    public void TheRecheckFaultsAnAnswerToAnotherGraph()
    {
        Run run = Run.Of("maxcut", WriteGset(5, Cycle(5, weight: 1)), "--json", "--out", Saved);

        string faults = FindFaults("maxcut", WriteGset(5, Cycle(5, weight: 2)), run);

        Assert.That(faults, Is.EqualTo("the objective, the bound, the gap, optimality, the cut"));
    }

    [TestCase("G1", 12083.198, 11624)]
    [TestCase("G11", 629.1648, 564)]
    [TestCase("G14", 3191.566, 3064)]
    public void GsetMeetsThePublishedBoundsAndCuts(string name, double bound, double bestCut)
    {
        Run run = SolveAndRecheck("maxcut", Repository.Shared($"data/gset/{name}"));

        AssertOptimum(run, bound);
        Assert.That(run["cut"], Is.InRange(0.98 * bestCut, bestCut));
    }

    [TestCase("time-limit", "--time-limit", "0")]
    [TestCase("time-limit", "--time-limit", "0.3")]
    [TestCase("iteration-limit", "--max-iterations", "20")]
    public void TheBoundHoldsAtALimit(string status, params string[] limit)
    {
        Run run = SolveAndRecheck("maxcut", WriteGset(401, Cycle(401, weight: 1)), ["--tol", "0", .. limit]);

        Assert.That(run.Status, Is.EqualTo(status));
        Assert.That(run["bound"], Is.GreaterThanOrEqualTo(401 * (1 + Math.Cos(Math.PI / 401)) / 2));
    }

    [Test]
    public void TheCutIsSavedAsTextAndThePlotIsDrawn()
    {
        (string cut, string plot) = (Folder.PathOf("cut.csv"), Folder.PathOf("gap.svg"));

        Run run = Run.Of("maxcut", Sample, "--cut", cut, "--plot", plot, "--json");

        var sides = File.ReadLines(cut).Select(line => line.Split(',')).ToDictionary(row => row[0], row => row[1]);
        int weight = File.ReadLines(Sample).Skip(1).Select(line => line.Split(','))
            .Sum(edge => sides[edge[0]] == sides[edge[1]] ? 0 : int.Parse(edge[2], provider: null));
        Assert.That((sides["node"], sides.Count - 1, weight), Is.EqualTo(("side", run["nodes"], run["cut"])));
        Assert.That(XElement.Load(plot).Value, Does.Contain($"at step {run["iterations"]}: optimal"));
    }

    [Test]
    public void AWarmStartFollowsTheLabelsWithItsMultipliers()
    {
        string[] lines = File.ReadAllLines(Sample);
        string reversed = Folder.Write("reversed.csv", string.Join('\n', [lines[0], .. lines[1..].Reverse()]));
        Run first = Run.Of("maxcut", Sample, "--tol", "1e-6", "--out", Saved, "--json");

        Run second = Run.Of("maxcut", reversed, "--warm-start", Saved, "--max-iterations", "0", "--json");

        Assert.That(second.Status, Is.EqualTo("optimal"));
        Assert.That(second["objective"], Is.EqualTo(first["objective"]).Within(1e-8));
    }

    [TestCase("--method low-rank --rank 2", "--method low-rank is for the paper's methods")]
    [TestCase("--step 1", "--step is for the paper's methods")]
    [TestCase("--cut a.csv --out a.csv", "--cut and --out name the same file")]
    [TestCase("--cut absent/a.csv", "absent/a.csv: cannot be written")]
    [TestCase("--format gset", "network.csv, line 1: expected 'nodes edges'")]
    [TestCase("--weight-column cost", "--weight-column is 'cost', but the columns are")]
    public void BadArgumentsAreRefused(string options, string cause) =>
        Run.Of(["maxcut", Sample, .. options.Split()]).AssertRefusal(cause);

    private static IEnumerable<string> Cycle(int n, int weight) =>
        Enumerable.Range(1, n).Select(node => $"{node} {(node % n) + 1} {weight}");

    private string WriteGset(int nodes, IEnumerable<string> edges) =>
        Folder.Write("graph", string.Join('\n', [$"{nodes} {edges.Count()}", .. edges, ""]));
}
