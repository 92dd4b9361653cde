using System.Globalization;

namespace MegCore.Cli.Tests;

/// <summary>NumPy recomputes what `complete`, `predict` and `rpca` report, from the files alone.</summary>
public class CompletionCommandTests
{
    // Given the derivative D of the loss at Z and the penalty, checks the saved objective and gap.
    private const string Prelude = """
        import csv, sys, numpy as np, scipy.io
        s = np.load(sys.argv[1])
        V, w = s["vectors"], s["weights"]
        X, m = (V * w) @ V.T, len(s["left"])
        Z = X[:m, m:]
        assert np.allclose(Z, s["left"] @ s["right"].T, atol=1e-10)
        def huber(r):
            d = s["delta"]
            return np.where(abs(r) <= d, r * r / 2, d * (abs(r) - d / 2)), np.clip(r, -d, d)
        def check(loss, D, mu=0):
            G = (np.block([[0 * X[:m, :m], D], [D.T, 0 * X[m:, m:]]]) + mu * np.eye(len(X))) / 2
            f, lowest = loss.sum() + mu * w.sum() / 2, np.linalg.eigvalsh(G)[0]
            gap = (X * G).sum() - s["trace"] * (min(lowest, 0) if s["trace_is_bound"] else lowest)
            assert abs(f - s["objective"]) <= 1e-10 * f and gap - 1e-11 * f <= s["gap"] <= 1e-6 * f, (f, gap)

        """;

    private const string CheckCompletion = Prelude + """
        rows, columns = ({label: i for i, label in enumerate(s[name])} for name in ("row_ids", "column_ids"))
        B = s["mean"] + s["row_biases"][:, None] + s["column_biases"]
        def read(path):
            lines = list(csv.reader(open(path)))[1:]
            return ([rows[x[0]] for x in lines], [columns[x[1]] for x in lines]), np.array([float(x[2]) for x in lines])
        at, y = read(sys.argv[2])
        z, logistic = (B + Z)[at], s["loss"] == "logistic"
        link = lambda z: 1 / (1 + np.exp(-z)) if logistic else z
        loss, slopes = ((np.logaddexp(0, z) - y * z, link(z) - y) if logistic
                        else huber(z - y) if s["loss"] == "huber" else ((z - y) ** 2 / 2, z - y))
        D = 0 * Z
        np.add.at(D, at, slopes)
        check(loss, D)
        assert s["trace"] == 2 * s["nuclear_norm"] and s["nuclear_norm"] in s["path_radii"]
        (at, y), (asked, predictions) = read(sys.argv[3]), read(sys.argv[4])
        assert asked == at and np.allclose(predictions, link((B + Z)[at]), atol=1e-12)
        for z in (B + Z)[at], B[at]:
            print(np.mean(np.logaddexp(0, z) - y * z) if logistic else np.sqrt(np.mean((z - y) ** 2)))
        """;

    private const string CheckRobustPca = Prelude + """
        table = lambda path: np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:]
        Y = table(sys.argv[2])
        loss, D = huber(np.nan_to_num(Z - Y))
        check(loss, D, s["mu"])
        assert s["trace_is_bound"] and s["mu"] * s["trace"] / 2 >= s["objective"] * (1 - 1e-12)
        load = {"csv": table, "npy": np.load, "mtx": scipy.io.mmread}[sys.argv[3][-3:]]
        L, S = load(sys.argv[3]), load(sys.argv[4])
        assert np.allclose(L, Z) and (S == s["sparse"]).all() and np.allclose(np.nan_to_num(L + S - Y), D)
        """;

    private static string Held => Path.Combine(Repository.Root, "samples", "ratings-test.csv");

    private static string Sensors => Path.Combine(Repository.Root, "samples", "sensors.csv");

    // A fit that stops short of its rank does better in validation than the optimum, and would draw R down to 119.
    [Test]
    public void TheRadiusIsChosenByFitsThatHaveTheirRank([Values("0", "1", "2")] string seed)
    {
        Run run = Run.Of("complete", "samples/ratings.csv", "--seed", seed, "--json");

        Assert.That((double)run.Json["nuclear_norm"]!, Is.InRange(150, 210));
    }

    [Test]
    public void CompletionWithNoRadius([Values("squared", "huber", "logistic")] string loss)
    {
        using var folder = new TemporaryFolder();
        string AsBits(string path) => folder.Write(Path.GetFileName(path), string.Concat(File.ReadLines(path).Select(
            (line, k) => k == 0 ? $"{line}\n" : $"{line[..^3]}{(line[^3] > '3' ? 1 : 0)}\n")));
        (string training, string test) = loss == "logistic" ? (AsBits(Run.Ratings), AsBits(Held)) : (Run.Ratings, Held);
        string saved = folder.PathOf("model.npz"), measure = loss == "logistic" ? "log_loss" : "rmse";

        Run run = Run.Of("complete", training, "--loss", loss, "--test", test, "--json", "--quiet", "--out", saved);
        string predictions = folder.Write("predictions.csv", Run.Of("predict", saved, test).Output);

        double[] errors = [.. Python.Run(CheckCompletion, saved, training, test, predictions).Trim().Split('\n')
            .Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
        Assert.That((run.ExitCode, run.Status), Is.EqualTo((0, "optimal")));
        Assert.That(errors, Is.EqualTo([run[$"test_{measure}"], run[$"baseline_{measure}"]]).Within(1e-10));
        Assert.That(errors[0], Is.LessThan(0.95 * errors[1]));
    }

    [Test]
    public void PredictKeepsLabelsAndListsTheBestUnseenColumns()
    {
        using var folder = new TemporaryFolder();
        string saved = folder.PathOf("model.npz");
        string ratings = folder.Write("r.csv", "user,item,rating\n007,\"Up, up\",5\n007,b,1\n7,c,4\n7,b,2\n7,d,3\n");
        Run.Of("complete", ratings, "--nuclear-norm", "1e-6", "--out", saved);
        string Labels(params string[] arguments) => string.Join(
            ' ',
            Run.Of(["predict", saved, .. arguments]).Output.Trim().Split('\n').Select(x => x[..x.LastIndexOf(',')]));

        Run unknown = Run.Of("predict", saved, folder.Write("p.csv", "8,z\n"));

        Assert.That(unknown.Output, Is.EqualTo("row,column,prediction\n8,z,3\n"));
        Assert.That(unknown.Errors, Does.Contain("1 of 1 pairs"));
        Assert.That(Labels("--top", "5"), Is.EqualTo("row,column 007,c 007,d 7,\"Up, up\""));
        Assert.That(Labels("--top", "1", "--row", "007", "--include-seen"), Is.EqualTo("row,column 007,\"Up, up\""));
    }

    [Test]
    public void RobustPcaWithNoOption([Values("csv", "npy", "mtx")] string ending)
    {
        using var folder = new TemporaryFolder();
        (string saved, string lowRank, string sparse) =
            (folder.PathOf("parts.npz"), folder.PathOf($"low.{ending}"), folder.PathOf($"sparse.{ending}"));

        Run run = Run.Of("rpca", Sensors, "--json", "--out", saved, "--low-rank", lowRank, "--sparse", sparse);

        // The sample has noise of 0.01, and 146 outliers, of which a few are missing or tiny.
        Assert.That((run.ExitCode, run["rank"]), Is.EqualTo((0, 2)));
        Assert.That(run["delta"], Is.InRange(0.02, 0.03));
        Assert.That(run["outliers"], Is.InRange(136, 156));
        Python.Run(CheckRobustPca, saved, Sensors, lowRank, sparse);
    }

    [Test]
    public void ALimitAlsoEndsThePreparation(
        [Values("complete samples/ratings.csv", "rpca samples/sensors.csv")] string command,
        [Values("--time-limit 0", "--max-iterations 1")] string limit)
    {
        Run run = Run.Of($"{command} {limit} --json".Split());

        Assert.That((run.ExitCode, (bool?)run.Json["cut_short"]), Is.EqualTo((2, true)));
    }

    [Test]
    public void OnlyAVerySmallMatrixGetsANote()
    {
        using var folder = new TemporaryFolder();

        Run small = Run.Of("rpca", folder.Write("matrix.csv", "1,2\n2,4\n3,6\n"));

        Assert.That(small.Errors, Does.Contain("a 3 by 2 matrix is so small"));
        Assert.That(Run.Of("rpca", Sensors).Errors, Does.Not.Contain("so small"));
    }

    [Test]
    public void APartNeverReplacesTheInput()
    {
        using var folder = new TemporaryFolder();
        string input = folder.Write("matrix.csv", "1,2\n3,4\n");

        Run.Of("rpca", input, "--low-rank", input).AssertRefusal("matrix.csv");

        Assert.That(File.ReadAllText(input), Is.EqualTo("1,2\n3,4\n"));
    }

    [TestCase("complete samples/ratings.csv --loss logistic", "ratings.csv: The logistic loss needs .* entry 1 is")]
    [TestCase("complete samples/ratings.csv --delta 1", "--delta needs --loss huber")]
    [TestCase("complete samples/ratings.csv --test absent.csv", "absent.csv: ")]
    [TestCase("predict samples/sensing.npz samples/ratings.csv", "sensing.npz: .*not from 'complete --out'")]
    [TestCase("predict samples/sensing.npz", "either a file of pairs, or --top")]
    [TestCase("rpca samples/ratings.csv", "ratings.csv, line 2: the value 'i")]
    [TestCase("rpca samples/sensors.csv --sparse absent/s.csv", "absent/s.csv: cannot be written")]
    [TestCase("rpca samples/sensors.csv --sparse a.csv --low-rank a.csv", "the same file")]
    [TestCase("rpca samples/sensors.csv --sparse a.npy --out ./a.npy", "--sparse and --out name the same file")]
    [TestCase("complete samples/ratings.csv --out a.svg --plot a.svg", "--out and --plot name the same file")]
    [TestCase("rpca samples/sensors.csv --header yes --row-labels yes --method exact", "--method adaptive")]
    public void BadArguments(string arguments, string cause) => Run.Of(arguments.Split()).AssertRefusal(cause);
}
