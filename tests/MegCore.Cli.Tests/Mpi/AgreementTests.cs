namespace MegCore.Cli.Tests.Mpi;

/// <summary>Each kind of problem on several ranks, against one process and against NumPy.</summary>
[Parallelizable(ParallelScope.Children)]
public sealed class AgreementTests
{
    // With two rows, masks or entries, some of three ranks have none, and for arrays rank 0 is among them.
    private const string WriteInputs = """
        import os, sys, numpy as np
        os.chdir(sys.argv[1])
        random = np.random.default_rng(1)
        real = lambda *shape: random.standard_normal(shape)
        both = lambda *shape: real(*shape) + 1j * real(*shape)
        def sensing(name, m, n, p):
            a, b, x = real(m, n, p), real(m, n, p), real(n) / n ** 0.5
            np.savez(name, a=a, b=b, y=np.einsum("inp,n,k,ikp->i", a, x, x, b) + 0.3 * real(m))
        sensing("sense", 61, 5, 2), sensing("two", 2, 3, 1), sensing("wide", 7, 260, 1)
        def diffraction(name, masks, x):
            np.savez(name, masks=masks, intensities=abs(np.fft.fft2(masks * x, norm="ortho")) ** 2)
        diffraction("masks", both(7, 2, 3) * [1, 1, 0.1], both(2, 3))
        diffraction("pair", both(2, 1, 2), both(1, 2))
        a = real(31, 3) + 0j
        np.savez("real", a=a, y=abs(a @ real(3)) ** 2 + 0.1 * real(31))
        a[20:] = both(11, 3)
        np.savez("complex", a=a, y=random.poisson(20 * abs(a @ both(3)) ** 2))
        z = np.outer(real(12), real(9)) + 0.1 * real(12, 9) + real(12, 1)
        cells = [(i, j) for i, j in random.permutation([*np.ndindex(12, 9)])]
        def table(name, cells, value):
            open(name, "w").writelines(f"u{i},f{j},{value(i, j)}\n" for i, j in cells)
        table("stars.csv", cells[:90] + cells[:2], lambda i, j: z[i, j])
        table("test.csv", cells[90:] + [(99, 0)], lambda i, j: z[i % 12, j])
        table("likes.csv", cells[:90], lambda i, j: int(z[i, j] > 0))
        open("two.mtx", "w").write("%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 3\n2 2 -4\n")
        """;

    private const string CheckSaved = """
        import os, sys, numpy as np
        os.chdir(sys.argv[1])
        for line, (command, name, *_) in enumerate(map(str.split, sys.argv[3:])):
            alone, saved = np.load(f"alone-{line}.npz"), np.load(f"{sys.argv[2]}-{line}.npz")
            assert alone.files == saved.files
            v, w, tail, trace = (saved[key] for key in ("vectors", "weights", "tail", "trace"))
            assert np.isclose(trace, alone["trace"], rtol=1e-3), line
            x = (v * (w - tail)) @ v.conj().T + tail * np.eye(len(v))
            if command == "sense":
                data = np.load(os.path.basename(name))
                misfit = np.einsum("inp,nk,ikp->i", data["a"], x, data["b"]) - data["y"]
                g = np.einsum("i,inp,ikp->nk", misfit, data["a"], data["b"])
                f, gap = misfit @ misfit / 2, (x * g).sum() - trace * np.linalg.eigvalsh(g + g.T)[0] / 2
                assert np.isclose(saved["objective"], f, atol=1e-14) and saved["gap"] >= min(f, gap) - 1e-13, line
            if command == "complete":
                for key in "row_ids", "column_ids":
                    assert np.array_equal(alone[key], saved[key]), line
                for key in "mean", "row_biases", "column_biases":
                    assert np.allclose(alone[key], saved[key], rtol=0, atol=1e-12), line
                assert np.isclose(alone["shrinkage"], saved["shrinkage"], rtol=1e-2), line
                cells = [sorted(zip(file["observed_rows"], file["observed_columns"])) for file in (alone, saved)]
                assert cells[0] == cells[1], line
        """;

    private static readonly string[] Commands =
    [
        "sense @sense.npz --trace 0.5",
        "sense @two.npz --trace 0.01",
        "sense @wide.npz --trace 0.0001 --tol 1e-3 --threads 2",
        "sense @sense.npz --trace 0.5 --method exact --tol 1e-3",
        "sense @sense.npz --trace 0.5 --method low-rank --rank 2 --start paper --tol 1e-2",
        "sense @sense.npz --trace 0.5 --method stochastic --rank 2 --batch 30 --tol 0.3",
        "complete @stars.csv --test @test.csv",
        "complete @stars.csv --loss huber --center mean --nuclear-norm 3",
        "complete @likes.csv --loss logistic --nuclear-norm 3",
        "complete @two.mtx --center none --nuclear-norm 1",
        "phase @masks.npz",
        "phase @pair.npz --trace 0.1",
        "phase @real.npz",
        "phase @complex.npz --loss poisson --tol 1e-4",
    ];

    private TemporaryFolder _folder = null!;
    private Run _alone = null!;

    private static IEnumerable<TestCaseData> Jobs =>
        [new(Mpiexec.Mpich, 3), new(Mpiexec.OpenMpi, 2), new(Mpiexec.Mpich, 1)];

    [OneTimeSetUp]
    public void SolveAlone()
    {
        _folder = new();
        Python.Run(WriteInputs, _folder.Path);
        _alone = Run.Start("dotnet", Mpiexec.Scenario(["alone", .. Lines("alone")])[1..], _ => { });
    }

    [OneTimeTearDown]
    public void DeleteFolder() => _folder.Dispose();

    [TestCaseSource(nameof(Jobs))]
    public void RanksFindWhatOneProcessFinds(Mpiexec launcher, int ranks)
    {
        Run job = launcher.Start(ranks, Mpiexec.Scenario(["commands", .. Lines($"{launcher}")]));

        Assert.That((job.ExitCode, job.Errors), Is.EqualTo((0, _alone.Errors)), "Each note comes once.");
        Assert.That(_alone.Errors, Does.Contain("2 repeated pairs").And.Contain("1 of 19 pairs"));
        Assert.That(Summaries(job), Has.Length.EqualTo(Commands.Length));
        foreach ((string command, Run alone, Run shared) in Commands.Zip(Summaries(_alone), Summaries(job)))
        {
            Assert.That((alone.Status, shared.Status), Is.EqualTo(("optimal", "optimal")), command);
            Assert.That(shared["ranks"], Is.EqualTo(ranks));

            // A radius that is chosen from rough fits differs a little, and the optimum with it.
            double slack = command.Contains("--test") ? 1e-2 * alone["objective"] : 1e-12;
            double allowed = alone["gap"] + shared["gap"] + slack;
            Assert.That(shared["objective"], Is.EqualTo(alone["objective"]).Within(allowed), command);
            foreach (string key in ((string[])["delta", "baseline_rmse"]).Where(alone.Json.ContainsKey))
            {
                Assert.That(shared[key], Is.EqualTo(alone[key]).Within(1e-12), command);
            }
        }

        Assert.That(Summaries(job)[6]["test_rmse"], Is.EqualTo(Summaries(_alone)[6]["test_rmse"]).Within(0.5).Percent);
        Python.Run(CheckSaved, [_folder.Path, $"{launcher}", .. Commands.Select(command => command.Replace("@", ""))]);
    }

    private static Run[] Summaries(Run run) =>
        [.. run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => run with { Output = line })];

    private IEnumerable<string> Lines(string job) => Commands.Select((command, line) =>
        $"{command} --json --quiet --out @{job}-{line}.npz".Replace("@", $"{_folder.Path}/"));
}
