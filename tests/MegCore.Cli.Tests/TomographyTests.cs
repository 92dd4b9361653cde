using System.Globalization;

namespace MegCore.Cli.Tests;

public class TomographyTests
{
    // |0⟩ ⊗ (|0⟩ + i·|1⟩)/√2, with the outcomes that never occur left out.
    private const string Lopsided = """
        {"counts": {
            "ZY": {"00": 8}, "ZX": {"00": 4, "01": 4}, "ZZ": {"00": 4, "01": 4},
            "XY": {"00": 4, "10": 4}, "YY": {"00": 4, "10": 4}}}
        """;

    private TemporaryFolder _folder;

    private static string Sample => Path.Combine(Repository.Root, "samples", "counts.json");

    [SetUp]
    public void CreateFolder() => _folder = new TemporaryFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [Test]
    public void TheSampleNeedsNoOption()
    {
        Run run = Run.Of("tomography", Sample);

        Assert.That((run.ExitCode, run.Errors), Is.EqualTo((0, "")));
        Assert.That(run.Output, Does.Match(@"(?s)^status +optimal.*purity +0\.90.*fidelity +0\.94"));
    }

    [TestCase("likelihood", "[1, [0, 1], 0, 0]", 1)]
    [TestCase("squared", "[1, [0, 1], 0, 0]", 1)]
    [TestCase("likelihood", "[1, [0, -1], 0, 0]", 0)]
    [TestCase("likelihood", "[1, 0, [0, 1], 0]", 0.25)]
    [TestCase("likelihood", "[[1, [0, -0.5], 0, 0], [[0, 0.5], 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]", 0.75)]
    public void TheOrderOfTheQubitsAndTheSignOfYAreKept(string loss, string target, double fidelity)
    {
        string counts = _folder.Write("counts.json", Lopsided), state = _folder.Write("state.json", target);

        Run run = Run.Of("tomography", counts, "--loss", loss, "--target", state, "--json");

        Assert.That(run.Status, Is.EqualTo("optimal"));

        // A gap of 1e-6 fixes the amplitudes to about its square root.
        Assert.That(run["fidelity"], Is.EqualTo(fidelity).Within(2e-3));
        Assert.That(run["purity"], Is.EqualTo(1).Within(1e-4));
        Assert.That(run["objective"], Is.EqualTo(loss == "squared" ? 0 : 0.8 * Math.Log(2)).Within(1e-6));
        Assert.That(run.Errors, Does.Contain("5 of the 9 settings"));
    }

    [TestCase("[0, 1, 0, 0]")]
    [TestCase("[0, 0, 1, 0]", "--reverse-outcomes")]
    public void OutcomesCanBeReadFromEitherEnd(string target, params string[] options)
    {
        string counts = _folder.Write("c.json", $$$"""{"counts": {"ZZ": {"01": 5}}, "target_state": {{{target}}}}""");

        Assert.That(Run.Of(["tomography", counts, "--json", .. options])["fidelity"], Is.EqualTo(1).Within(1e-9));
    }

    [Test]
    public void ASavedSolutionIsAWarmStart()
    {
        string saved = _folder.PathOf("x.npz");
        Run first = Run.Of("tomography", Sample, "--tol", "1e-9", "--out", saved, "--json");

        Run second = Run.Of("tomography", Sample, "--warm-start", saved, "--json");

        Assert.That((second.Status, second["iterations"]), Is.EqualTo(("optimal", 0)));
        Assert.That(second["objective"], Is.EqualTo(first["objective"]).Within(1e-13));
    }

    [Test]
    public void TheIonsMatchTheirAuthorsMatricesAndNumPyConfirmsTheGaps()
    {
        string[] files = Directory.GetFiles(Repository.Shared("data/tomography"), "ions*.json");
        List<string> arguments = [Repository.Perf];
        foreach (string file in files)
        {
            string saved = _folder.PathOf($"{arguments.Count}.npz");
            Assert.That(Run.Of("tomography", file, "--tol", "1e-9", "--out", saved).ExitCode, Is.Zero, file);
            arguments.AddRange(file, saved);
        }

        const string Script = """
            import json, sys, numpy as np
            sys.path.insert(0, sys.argv[1])
            from problems import read_counts, value_and_gap
            for data, s in zip(sys.argv[2::2], map(np.load, sys.argv[3::2])):
                value, gap = value_and_gap(read_counts(data), s['vectors'], s['weights'])
                authors = np.array(json.load(open(data))['authors_ml_rho']) @ [1, 1j]
                print(np.linalg.norm(s['density_matrix'] - authors), value - s['objective'], gap - s['gap'])
            """;
        double[][] rows =
        [
            .. Python.Run(Script, [.. arguments]).Trim().Split('\n')
                .Select(line => Array.ConvertAll(line.Split(), x => double.Parse(x, CultureInfo.InvariantCulture))),
        ];

        Assert.That(rows, Has.Length.EqualTo(20));
        Assert.That(rows.Select(row => row[0]), Is.All.LessThan(1e-3), "distance");
        Assert.That(rows.Select(row => row[1]), Is.All.Zero.Within(1e-13), "objective");
        Assert.That(rows.Select(row => row[2]), Is.All.LessThan(1e-12), "gap");
    }

    [TestCase("""{"counts": {"X": {"0": -3}}}""", "line 1, column 24: setting 'X' has the negative count")]
    [TestCase("""{"counts": {"X": {"0": 3}}, "target_state": [0, 0]}""", "counts.json: .*have the length 0")]
    [TestCase("""{"counts": {"X": {"0": 3}}, "target_state": [[1, [0, 1]], [0, 1]]}""", "not Hermitian")]
    public void BadInputIsRefused(string text, string cause) =>
        Run.Of("tomography", _folder.Write("counts.json", text)).AssertRefusal(cause);

    [Test]
    public void TheTargetMayBeInMatrixMarket([Values("psi[:, None]", "numpy.outer(psi, psi.conj())")] string state)
    {
        string counts = Path.Combine(Repository.Root, "samples", "counts.json"), target = _folder.PathOf("target.mtx");
        Python.Run(
            $"""
            import json, sys, numpy, scipy.io
            psi = numpy.array(json.load(open(sys.argv[1]))["target_state"]) @ [1, 1j]
            scipy.io.mmwrite(sys.argv[2], {state})
            """,
            counts,
            target);

        Run run = Run.Of("tomography", counts, "--target", target, "--json");

        Assert.That(run["fidelity"], Is.EqualTo(Run.Of("tomography", counts, "--json")["fidelity"]).Within(1e-9));
    }

    [Test]
    public void AStateBeyondTheMemoryIsRefused()
    {
        string counts = _folder.Write("counts.json", """{"counts": {"XXXXXXXZZZZZZZ": {"00000000000000": 1}}}""");

        Run.Of(["tomography", counts], _ => { }, ("DOTNET_GCHeapHardLimit", "20000000"))
            .AssertRefusal("14 qubits need 6.44 GB here, but .* of 0.537 GB are free");
    }
}
