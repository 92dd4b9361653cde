namespace MegCore.Cli.Tests;

public class SdpTests : ProgramFixture
{
    // The most 2·X₁₂ − s with X₁₁ = 1 and X₂₂ − s = 0, where s is a diagonal block. It is 1, at a trace of 3.
    private const string FreeTrace = "2\n2\n2 -1\n1 0\n0 1 1 2 1\n0 2 1 1 -1\n1 1 1 1 1\n2 1 2 2 1\n2 2 1 1 -1\n";

    private static string Sample => Path.Combine(Repository.Root, "samples", "theta.dat-s");

    [Test]
    public void TheSampleIsTheLovaszNumberOfThePetersenGraph() => AssertOptimum(SolveAndRecheck("sdp", Sample), 4);

    [TestCase("mcp100", 226.1574)]
    [TestCase("gpp100", -44.9435)]
    [TestCase("theta1", 23)]
    [TestCase("qpG11", 2448.659)]
    public void SdplibMeetsThePublishedOptima(string name, double optimum) =>
        AssertOptimum(SolveAndRecheck("sdp", Repository.Shared($"data/sdplib/{name}.dat-s")), optimum);

    [TestCase("infp1", "trace-limit")]
    [TestCase("infd1", "infeasible")]
    public void AProgramWithNoOptimumIsNeverOptimal(string name, string status)
    {
        string file = Repository.Shared($"data/sdplib/{name}.dat-s");

        Run run = SolveAndRecheck("sdp", file, "--trace-bound", "100", "--max-iterations", "20000");

        Assert.That(run.Status, Is.EqualTo(status));
    }

    [Test]
    public void AFreeTraceNeedsABoundThatIsNotActive()
    {
        string file = Folder.Write("free.dat-s", FreeTrace);

        Run.Of("sdp", file).AssertRefusal("do not fix the trace of X, so give --trace-bound");
        AssertOptimum(SolveAndRecheck("sdp", file, "--trace-bound", "10"), 1);
        Run pressed = SolveAndRecheck("sdp", file, "--trace-bound", "1.5");

        // With X₂₂ = s = 1/4, X₁₂ is at most 1/2.
        Assert.That(pressed.Status, Is.EqualTo("trace-limit"));
        Assert.That((pressed["objective"], pressed["trace"]), Is.EqualTo((0.75, 1.5)).Within(1e-3));
        Assert.That(Python.Run("import sys, numpy; print(*numpy.load(sys.argv[1])['block_sizes'])", Saved).Trim(),
            Is.EqualTo("2 -1"));
    }

    [Test]
    public void ContradictoryConstraintsAreProvenSo()
    {
        // The diagonal is 1, so X₁₂ cannot be 2.
        string file = Folder.Write("none.dat-s", "3\n1\n2\n1 1 4\n0 1 1 1 1\n1 1 1 1 1\n2 1 2 2 1\n3 1 1 2 1\n");

        Assert.That(SolveAndRecheck("sdp", file).Status, Is.EqualTo("infeasible"));
        Assert.That(Run.Of("sdp", file, "--plot", Folder.PathOf("gap.svg")).Output, Does.Contain("prove that no X"));
    }

    [Test]
    public void ASavedSolutionIsAWarmStartForItsOwnProgramOnly()
    {
        Run.Of("sdp", Sample, "--tol", "1e-6", "--out", Saved);

        Run again = Run.Of("sdp", Sample, "--warm-start", Saved, "--max-iterations", "0", "--json");

        AssertOptimum(again, 4);
        Run.Of("sdp", Folder.Write("free.dat-s", FreeTrace), "--trace-bound", "9", "--warm-start", Saved)
            .AssertRefusal("solution.npz: it is for a matrix of order 10, but this problem has order 3");
    }

    [Test]
    public void ATruncatedFileIsRefusedWithItsLine() =>
        Run.Of("sdp", Folder.Write("short.dat-s", FreeTrace[..^4])).AssertRefusal("short.dat-s, line 9: expected");
}
