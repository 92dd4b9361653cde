using System.Globalization;

namespace MegCore.Cli.Tests;

/// <summary>Saved solutions against the published optima and the NumPy references.</summary>
public class ReferenceTests
{
    [TestCase(500, 34974.7499, 17)]
    [TestCase(1500, 17975.2283, 74)]
    public void TheRatingsReachTheirCertifiedOptimum(int radius, double objective, int rank)
    {
        string ratings = Repository.Shared("data/ratings/ratings.csv");
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("solution.npz");

        Run run =
            Run.Of("complete", ratings, "--center", "mean", "--nuclear-norm", $"{radius}", "--json", "--out", saved);

        Assert.That((run.ExitCode, run.Status, run["rank"]), Is.EqualTo((0, "optimal", rank)));
        Assert.That(run["objective"], Is.EqualTo(objective).Within(1e-4));
        Assert.That(run["gap"], Is.LessThanOrEqualTo(1e-6 * objective));
        AssertConfirmed(run, saved, $"read_ratings({Quote(ratings)}, {radius}, s['row_ids'], s['column_ids'])");
    }

    [TestCase("--max-iterations 5", "iteration-limit")]
    [TestCase("--max-rank 4", "rank-limit")]
    [TestCase("--time-limit 0", "time-limit")]
    [TestCase("--method low-rank --rank 8 --max-iterations 3", "iteration-limit")]
    public void AnEarlyExitOnTheRatingsHasATrueGap(string options, string status)
    {
        string ratings = Repository.Shared("data/ratings/ratings.csv");
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("solution.npz");

        Run run = Run.Of(
            ["complete", ratings, "--out", saved, .. $"--center mean --nuclear-norm 500 --json {options}".Split()]);

        // The reference measures the tail through an n×n identity, where completion sees none of it.
        string problem = $"read_ratings({Quote(ratings)}, 500, s['row_ids'], s['column_ids'])";
        Assert.That((run.ExitCode, run.Status), Is.EqualTo((2, status)));
        AssertConfirmed(run, saved, problem, "s['weights'] - s['tail'], 0");
    }

    [TestCase("low-rank", 100, 5, 25, 1e-6)]
    [TestCase("low-rank", 270, 2, 10, 1e-6)]
    [TestCase("exact", 60, 3, 25, 1e-8)]
    [TestCase("exact", 270, 1, 4, 1e-8)]
    public void ThePapersMethodsFollowItToTheLetter(string method, int n, int rank, int steps, double distance)
    {
        using var folder = new TemporaryFolder();
        (string data, string start, string saved) =
            (folder.PathOf("d.npz"), folder.PathOf("x0.npz"), folder.PathOf("x.npz"));
        string problem = $"paper_instance({n}, {rank}, 1)[0]", step = "4";
        Ask($"""
            p = {problem}
            np.savez({Quote(data)}, a=p.a, b=p.b, y=p.y)
            v = np.linalg.qr(np.random.default_rng(2).standard_normal(({n}, {rank})))[0]
            w = np.arange(1., {rank} + 1)
            np.savez({Quote(start)}, vectors=v, weights=w * p.trace / w.sum())
            """);

        Run run = Run.Of(
            "sense", data, "--trace", $"{n / 2}", "--method", method, "--step", step, "--warm-start", start,
            "--tol", "0", "--max-iterations", $"{steps}", "--json", "--out", saved);

        double[] expected = Ask($"""
            p, x0, s = {problem}, np.load({Quote(start)}), np.load({Quote(saved)})
            x = literal_meg(p, x0['vectors'], x0['weights'], {step}, {steps}, exact='{method}' == 'exact')
            v = s['vectors']
            print(np.linalg.norm((v * (s['weights'] - s['tail'])) @ v.T + s['tail'] * np.eye(p.n) - x))
            spectrum = np.linalg.eigvalsh(p.gradient(((p.a @ x) * p.b).sum(1) - p.y)(np.eye(p.n)))
            print(spectrum[{rank}] - spectrum[0])
            """);
        Assert.That(
            (run.ExitCode, run["iterations"], run["rank"]), Is.EqualTo((2, steps, method == "exact" ? n : rank)));
        Assert.That(expected[0], Is.LessThan(distance));
        AssertConfirmed(run, saved, problem);
        if (method == "low-rank")
        {
            Assert.That(run["eigengap"], Is.EqualTo(expected[1]).Within(1e-6));
            Assert.That(run["certified_from"], Is.InRange(1, steps));
        }
    }

    [TestCase("--method stochastic --rank 3")]
    [TestCase("--method exact")]
    public void MiniBatchesConvergeWithNoStepGiven(string method)
    {
        using var folder = new TemporaryFolder();
        (string data, string saved) = (folder.PathOf("data.npz"), folder.PathOf("solution.npz"));
        const string Problem = "paper_instance(60, 3, 4)[0]";
        Ask($"""
            p = {Problem}
            np.savez({Quote(data)}, a=p.a, b=p.b, y=p.y)
            """);
        Run best = Run.Of("sense", data, "--trace", "30", "--json", "--out", saved);
        Assert.That(best.Status, Is.EqualTo("optimal"));
        AssertConfirmed(best, saved, Problem);
        double optimum = best["objective"];
        string[] arguments = ["sense", data, .. $"--trace 30 {method} --batch 128 --json --max-iterations".Split()];
        double Excess(int steps) => Run.Of([.. arguments, $"{steps}"])["objective"] - optimum;

        Assert.That(Excess(4000), Is.InRange(0, Math.Min(0.01 * optimum, 0.5 * Excess(250))));
    }

    [Test]
    public void SenseTakesMeasurementsOfHigherRank()
    {
        using var folder = new TemporaryFolder();
        (string data, string saved) = (folder.PathOf("data.npz"), folder.PathOf("solution.npz"));
        const string Truth =
            "random = np.random.default_rng(1); f = random.standard_normal((9, 2)); x = f @ f.T / (f**2).sum()";
        Python.Run($"""
            import numpy as np; {Truth}
            a, b = random.standard_normal((2, 150, 9, 3))
            np.savez({Quote(data)}, a=np.asfortranarray(a), b=b, y=np.einsum('mip,ij,mjp->m', a, x, b))
            """);

        Assert.That(Run.Of("sense", data, "--trace", "1", "--out", saved).ExitCode, Is.Zero);

        Python.Run($"""
            import numpy as np; {Truth}
            s = np.load({Quote(saved)})
            assert np.allclose((s['vectors'] * s['weights']) @ s['vectors'].T, x, rtol=0, atol=1e-5)
            """);
    }

    [Test]
    public void TheSolutionFileHoldsAllThatTheObjectiveNeeds([Values("none", "mean", "biases")] string center)
    {
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("solution.npz");

        Run run =
            Run.Of("complete", Run.Ratings, "--nuclear-norm", "100", "--center", center, "--json", "--out", saved);

        string objective = Python.Run($"""
            import csv, numpy as np
            s = np.load({Quote(saved)})
            assert (s['format_version'], s['tail'], s['trace'], s['trace_is_bound']) == (1, 0, 200, False)
            assert (s['center'], s['status'], s['gap']) == ('{center}', 'optimal', {run["gap"]:R})
            z = s['left'] @ s['right'].T + s['mean'] + s['row_biases'][:, None] + s['column_biases']
            rows, columns = list(s['row_ids']), list(s['column_ids'])
            records = list(csv.reader(open({Quote(Run.Ratings)})))[1:]
            print(sum((z[rows.index(i), columns.index(j)] - float(y))**2 for i, j, y in records) / 2)
            """);
        Assert.That(run["objective"], Is.EqualTo(Number(objective)).Within(1e-9).Percent);
    }

    private static void AssertConfirmed(Run run, string saved, string problem, string rest = "s['weights'], s['tail']")
    {
        double[] truth = Ask($"""
            s = np.load({Quote(saved)})
            v, w = s['vectors'], s['weights']
            assert np.allclose(v.T @ v, np.eye(len(w)), rtol=0, atol=1e-12) and all(np.diff(w) <= 0) and w[-1] >= 0
            assert abs(w.sum() + s['tail'] * (len(v) - len(w)) - s['trace']) < 1e-12 * s['trace']
            print(*value_and_gap({problem}, v, {rest}))
            """);
        Assert.That(run["objective"], Is.EqualTo(truth[0]).Within(1e-9).Percent);
        Assert.That(run["gap"], Is.GreaterThanOrEqualTo(Math.Min(truth[1], run["objective"])));
        if (run.Status is not ("optimal" or "time-limit"))
        {
            Assert.That(run["gap"], Is.LessThan(1.25 * truth[1]));
        }
    }

    private static double[] Ask(string script)
    {
        string imports = $"""
            import sys, numpy as np
            sys.path.insert(0, {Quote(Repository.Perf)})
            from problems import *
            from baselines import *
            """;
        return Array.ConvertAll(
            Python.Run($"{imports}\n{script}").Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries), Number);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Quote(string path) => $"r'{path}'";
}
