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
    [TestCase("control1", 17.78463)]
    [TestCase("arch0", 0.566517)]
    [TestCase("truss1", -8.999996)]
    [TestCase("qap7", -424.8197)]
    [TestCase("thetaG11", 400)]
    public void SdplibMeetsThePublishedOptima(string name, double optimum) =>
        AssertOptimum(SolveAndRecheck("sdp", Repository.Shared($"data/sdplib/{name}.dat-s")), optimum);

    [TestCase("infp1", "unbounded")]
    [TestCase("infd1", "infeasible")]
    [TestCase("infp1", "trace-limit", "--trace-bound", "100")]
    [TestCase("infd1", "infeasible", "--trace-bound", "100")]
    [TestCase("infp1", "trace-limit", "--trace-bound", "100", "--method", "adaptive")]
    [TestCase("infd1", "infeasible", "--method", "adaptive")]
    public void AProgramWithNoOptimumGetsAProof(string name, string status, params string[] options) =>
        Assert.That(
            SolveAndRecheck("sdp", Repository.Shared($"data/sdplib/{name}.dat-s"), options).Status, Is.EqualTo(status));

    [Test]
    public void AFreeTraceNeedsNoBoundButKeepsToOne([Values("adaptive", "interior-point")] string method)
    {
        string file = Folder.Write("free.dat-s", FreeTrace);

        Run free = SolveAndRecheck("sdp", file, "--method", method);
        AssertOptimum(SolveAndRecheck("sdp", file, "--trace-bound", "10", "--method", method), 1);
        Run pressed = SolveAndRecheck("sdp", file, "--trace-bound", "1.5", "--method", method);

        Assert.That((free.Status, free["objective"]), Is.EqualTo(("optimal", 1.0)).Within(3e-4));
        Assert.That(free.Output, Does.Contain($"\"method\":\"{method}\"").And.Contain("\"dual_infeasibility\""));

        // With X₂₂ = s = 1/4, X₁₂ is at most 1/2.
        Assert.That(pressed.Status, Is.EqualTo("trace-limit"));
        Assert.That((pressed["objective"], pressed["trace"]), Is.EqualTo((0.75, 1.5)).Within(1e-3));
        Assert.That(Python.Run("import sys, numpy; print(*numpy.load(sys.argv[1])['block_sizes'])", Saved).Trim(),
            Is.EqualTo("2 -1"));
    }

    [TestCase("2", "optimal", "is not needed")]
    [TestCase("0.5", "infeasible", "no X within --trace-bound")]
    public void TheNoteOnAFixedTraceSaysWhetherTheBoundCounts(string bound, string status, string note)
    {
        Run run = Run.Of("sdp", Sample, "--trace-bound", bound, "--json");

        Assert.That(run.Status, Is.EqualTo(status));
        Assert.That(run.Errors, Does.Contain(note));
    }

    [Test]
    public void ASedumiFileIsReportedInItsOwnSign([Values] bool hasFree)
    {
        // The least t + 3 with t·I − A ⪰ 0, where A has the top eigenvalue −2 if t is free, and otherwise 2.
        const string Saving = """
            import sys, gzip, io, numpy as np, scipy.io, scipy.sparse as sp
            free = sys.argv[2] == 'True'
            A = np.array([[1, 0, -1, 0, 0, 0], [1, 0, 0, 0, 0, -1], [0, 0, 0, -0.5, -0.5, 0], [0, 1, 0, 0, 0, 0]])
            b, c = [-3 if free else 1] * 2 + [1, 3], [1, 1, 0, 0, 0, 0]
            with gzip.open(sys.argv[1], 'wb') as file, io.BytesIO() as plain:
                scipy.io.savemat(plain, dict(At=sp.csc_matrix(A.T), b=b, c=c, K=dict(f=int(free), l=2 - free, s=2)))
                file.write(plain.getvalue())
            """;
        string file = Folder.PathOf("program.mat.gz");
        Python.Run(Saving, file, $"{hasFree}");

        Run run = Run.Of("sdp", file, "--tol", "1e-7", "--json", "--out", Saved);

        Assert.That((run.Status, run["objective"]), Is.EqualTo(("optimal", hasFree ? 1.0 : 5.0)).Within(1e-5));
        if (hasFree)
        {
            Assert.That(run.Output, Does.Contain("\"bound\":null"));
            Assert.That(Python.Run("import sys, numpy; print(*numpy.load(sys.argv[1])['free'].round(4))", Saved).Trim(),
                Is.EqualTo("-2.0"));
        }
        else
        {
            Assert.That(run["bound"], Is.InRange(5 - 1e-5, 5));
        }
    }

    [Test]
    public void TheInteriorPointMethodIsForProgramsAlone()
    {
        Run.Of("complete", Sample, "--method", "interior-point").AssertRefusal("is for sdp and maxcut");
        Run.Of("sdp", Sample, "--method", "interior-point", "--max-rank", "3").AssertRefusal("takes no --max-rank");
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
