namespace MegCore.Cli.Tests;

/// <summary>Runs sdp or maxcut, and has SciPy recompute every figure from the saved primal and dual.</summary>
public abstract class ProgramFixture
{
    private const string Recheck = """
        import json, pathlib, sys, numpy
        folder, command, data, saved, summary = sys.argv[1:]
        sys.path.insert(0, folder)
        from programs import find_faults, read_gset, read_sdpa
        program = (read_sdpa if command == 'sdp' else read_gset)(pathlib.Path(data))
        print(*find_faults(program, numpy.load(saved), json.loads(summary)), sep=', ', end='')
        """;

    private protected TemporaryFolder Folder { get; private set; } = null!;

    protected string Saved => Folder.PathOf("solution.npz");

    [SetUp]
    public void CreateFolder() => Folder = new TemporaryFolder();

    [TearDown]
    public void DeleteFolder() => Folder.Dispose();

    private protected Run SolveAndRecheck(string command, string data, params string[] options)
    {
        Run run = Run.Of([command, data, "--json", "--quiet", "--threads", "1", "--out", Saved, .. options]);

        Assert.That(run.Output, Is.Not.Empty, run.Errors);
        Assert.That(run.ExitCode, Is.EqualTo(run.Status == "optimal" ? 0 : 2));
        Assert.That(FindFaults(command, data, run), Is.Empty, run.Output);
        return run;
    }

    private protected string FindFaults(string command, string data, Run run) =>
        Python.Run(Recheck, Repository.Perf, command, data, Saved, run.Output);

    private protected static void AssertOptimum(Run run, double optimum)
    {
        double size = 1 + Math.Abs(optimum);
        Assert.That(run.Status, Is.EqualTo("optimal"));
        Assert.That(run["objective"], Is.EqualTo(optimum).Within(1e-3 * size));
        Assert.That(run["bound"], Is.InRange(optimum - (1e-6 * size), optimum + (1e-3 * size)));
    }
}
