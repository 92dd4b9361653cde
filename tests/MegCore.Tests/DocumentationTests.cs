using System.Numerics;
using System.Numerics.Tensors;
using System.Text.RegularExpressions;
using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests;

/// <summary>The C# examples of the documentation, word for word.</summary>
public class DocumentationTests
{
    [Test]
    public void EveryExampleIsInATest()
    {
        static string Squeeze(string text) => Regex.Replace(text, @"\s+", " ");
        string[] tests = ["MegCore.Tests/DocumentationTests.cs", "MegCore.Cli.Tests/Mpi/LibraryTests.cs"];
        string source = string.Concat(tests.Select(file => File.ReadAllText($"{Repository.Root}/tests/{file}")));

        // tests/packages/live.sh runs that page's example.
        string[] examples =
        [
            .. Examples(Pages().Where(page => Path.GetFileName(page) != "live-models.md"))
                .Select(example => Squeeze(Regex.Replace(example, @"using [\w.]+;", ""))),
        ];

        Assert.That(examples, Is.Not.Empty);
        Assert.That(examples.Where(example => !Squeeze(source).Contains(example)), Is.Empty);
    }

    [Test]
    public void EveryExampleShowsTheNamespacesOfTheTypesThatItNames()
    {
        Type[] types =
        [
            .. typeof(Solver<>).Assembly.ExportedTypes, .. typeof(CompletionProblem).Assembly.ExportedTypes,
            typeof(Complex), typeof(TensorPrimitives),
        ];
        IEnumerable<string> omissions =
            from example in Examples(Pages())
            from type in types
            where !type.IsNested && Regex.IsMatch(example, $@"(?<![.\w]){type.Name.Split('`')[0]}\b(?! = )")
            where !example.Contains($"using {type.Namespace};")
            select $"{type.FullName} in {example}";

        Assert.That(omissions, Is.Empty);
    }

    [Test]
    public void EveryLinkLeadsToAFileAndAHeading()
    {
        static string Anchor(string heading) =>
            Regex.Replace(heading.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-');
        IEnumerable<string> broken =
            from page in Pages()
            from link in Regex.Matches(File.ReadAllText(page), @"\]\(([^:#) ]*)#?([^:) ]*)\)")
            let target = link.Groups[1].Length == 0 ? page : $"{Path.GetDirectoryName(page)}/{link.Groups[1]}"
            where !Path.Exists(target) || (link.Groups[2].Length > 0
                && !File.ReadLines(target).Any(line => line.StartsWith('#') && Anchor(line) == link.Groups[2].Value))
            select $"{link} in {Path.GetFileName(page)}";

        Assert.That(broken, Is.Empty);
    }

    [Test]
    public void Completion()
    {
        int[] users = [0, 0, 1, 1, 2, 2], films = [0, 1, 1, 2, 0, 2];
        double[] stars = [5, 3, 2, 1, 4, 2];

        CompletionFit fit = new CompletionProblem(rowCount: 3, columnCount: 3, users, films, stars).Solve();
        double prediction = fit.Model.Predict(row: 0, column: 2);

        Assert.That(fit.Result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(prediction, Is.InRange(1, 5));
    }

    [Test]
    public void Recommendations()
    {
        (int userCount, int filmCount) = (30, 40);
        var planted = new Planted(userCount, filmCount, rank: 1, missing: 0.3);
        (int[] users, int[] films, double[] stars) = (planted.Rows, planted.Columns, planted.Values);

        CompletionFit fit = new CompletionProblem(userCount, filmCount, users, films, stars).Solve();
        double rating = fit.Model.Predict(row: 7, column: 2);
        int[] favourites = fit.Model.TopColumns(row: 7, count: 5);

        double[] truth = planted.Truth[(7 * filmCount)..(8 * filmCount)];
        Assert.That(rating, Is.EqualTo(truth[2]).Within(0.1));
        Assert.That(favourites, Has.Length.EqualTo(5).And.Contains(Array.IndexOf(truth, truth.Max())));
    }

    [Test]
    public void Clicks()
    {
        // Odd users play odd songs, and even users even ones.
        (int userCount, int songCount, var random) = (60, 60, new Random(1));
        int[] cells = [.. Enumerable.Range(0, 3600).Where(k => k / 60 % 2 == k % 2 && random.Next(2) == 0)];
        (int[] users, int[] songs) = ([.. cells.Select(k => k / 60)], [.. cells.Select(k => k % 60)]);
        int[] heard = [.. songs.Where((_, k) => users[k] == 7)];

        var clicks = new CompletionProblem(userCount, songCount, users, songs, [], loss: CompletionLoss.Implicit);
        int[] playlist = clicks.Solve().Model.TopColumns(row: 7, count: 10, except: heard);

        Assert.That(playlist.Except(heard).Count(song => song % 2 == 1), Is.EqualTo(10));
    }

    [Test]
    public void TableWithGaps()
    {
        (int height, int width) = (50, 3);
        double[] cells = [.. new Random(1).Gaussian(height).SelectMany(g => new[] { g, 10 * g, 1000 * g })];
        (double truth, cells[2]) = (cells[2], double.NaN);

        CompletionFit fit = CompletionProblem.FromTable(height, width, cells).Solve();
        double filled = fit.Model.Predict(row: 0, column: 2);

        Assert.That(filled, Is.EqualTo(truth).Within(20));
    }

    [Test]
    public void RobustPca()
    {
        (int height, int width) = (40, 50);
        var planted = new Planted(height, width, rank: 1, outliers: 0.03);
        double[] cells = planted.Cells;

        RobustPcaFit fit = new RobustPcaProblem(height, width, cells).Solve();
        double[] clean = fit.LowRank.ToArray(), errors = fit.Sparse;

        Assert.That(clean, Is.EqualTo(planted.Truth).Within(1e-3));
        Assert.That(errors, Is.EqualTo(planted.Errors).Within(1e-3));
        Assert.That(fit.Outliers, Is.EqualTo(planted.Errors.Count(error => error != 0)));
    }

    [Test]
    public void PhaseRetrieval()
    {
        (int height, int width) = (4, 5);
        var optics = Phase.Optics.Of($"{height}x{width}", oversampling: 8);
        Complex[] masks = optics.Masks!, truth = Phase.Optics.RandomVector(new Random(1), height * width);
        double[] intensities = optics.Intensities(truth);

        var problem = PhaseRetrievalProblem.FromDiffraction(height, width, masks, intensities);
        RecoveredSignal<Complex> answer = problem.Solve();
        (Complex[] image, SolveResult result) = answer;
        IReadOnlyList<string> notes = answer.Check.Notes;

        Assert.That(notes, Is.Empty);
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(Phase.Optics.Error(image, truth), Is.LessThan(1e-5));
    }

    [Test]
    public void Service()
    {
        // Each measurement of X = t·e₀·e₀ᵀ is t·a₀·b₀.
        var random = new Random(1);
        (int order, CancellationToken stopping) = (6, CancellationToken.None);
        double[] a = random.Gaussian(100 * order), b = random.Gaussian(100 * order), traces = [1, 2, 3];
        double[][] requests =
            [.. traces.Select(t => a.Chunk(order).Zip(b.Chunk(order), (u, v) => t * u[0] * v[0]).ToArray())];
        double[] firstObservations = requests[0];
        List<double> answers = [];
        void Respond(SolveStatus status, double gap, ReadOnlySpan<double> weights) =>
            answers.Add(status == SolveStatus.Optimal && gap < 1e-6 ? weights[0] : double.NaN);

        var objective = new SensingObjective(order, a, b, firstObservations);
        using var solver = new Solver<double>(objective, TraceConstraint.AtMost(10), new() { MaxRank = 8 });
        var rule = new StoppingRule { Tolerance = 1e-4, TimeLimit = TimeSpan.FromSeconds(30) };

        foreach (double[] observations in requests)
        {
            objective.ReplaceObservations(observations);
            SolveResult result = solver.Solve(rule, cancellation: stopping);
            Respond(result.Status, result.Gap, solver.Solution.Weights);
        }

        Assert.That(answers, Is.EqualTo(traces).Within(1e-3));
    }

    [Test]
    public void Tomography()
    {
        string[] settings = ["X", "Y", "Z"];
        double[] counts = [50, 50, 90, 10, 70, 30];
        var objective = new TomographyObjective(settings, counts);
        using var solver = new Solver<Complex>(objective, TomographyObjective.UnitTrace);
        SolveResult result = solver.Solve();

        var state = new DensityMatrix(solver.Solution);
        double fidelity = state.FidelityTo(DensityMatrix.FromAmplitudes([1, Complex.ImaginaryOne]));
        IReadOnlyList<string> notes = new TomographyCheck(settings, counts, TomographyLoss.Likelihood, result).Notes;

        // The Bloch vector (0, 0.8, 0.4) lies inside the ball, so it fits exactly.
        Assert.That(notes, Is.Empty);
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(fidelity, Is.EqualTo(0.9).Within(1e-5));
    }

    [Test]
    public void MaxCut()
    {
        int[] sources = [0, 1, 2, 3, 4], targets = [1, 2, 3, 4, 0];

        var problem = new MaxCutProblem(nodeCount: 5, sources, targets);
        using var solver = new SdpSolver(problem.Program);
        SdpResult result = solver.Solve();
        Cut cut = problem.Round(solver.Solution);

        Assert.That((result.Status, cut.Weight), Is.EqualTo((SolveStatus.Optimal, 4)));
        Assert.That(result.Bound, Is.EqualTo(2.5 * (1 + Math.Cos(Math.PI / 5))).Within(2e-3));
    }

    [Test]
    public void LovaszNumber()
    {
        var ones = new LowRankPlusSparse(3, [], [], [], factor: new([1, 1, 1], 3, 1), scales: [1]);
        var identity = new LowRankPlusSparse(3, [0, 1, 2], [0, 1, 2], [1, 1, 1]);
        LowRankPlusSparse Edge(int i, int j) => new(3, [i, j], [j, i], [1, 1]);

        var program = new SemidefiniteProgram(ones, [identity, Edge(0, 1), Edge(1, 2)], rightSides: [1, 0, 0]);
        using var solver = new SdpSolver(program);
        SdpResult result = solver.Solve(new() { Tolerance = 1e-6 });
        double corner = solver.Solution.Entry(0, 2), price = solver.Multipliers[0];

        // The two ends are the largest independent set, and X spreads evenly over them.
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That((result.Objective, corner, price), Is.EqualTo((2.0, 0.5, 2.0)).Within(1e-4));
    }

    [Test]
    public void RangesAndASmoothObjective()
    {
        LowRankPlusSparse none = new(3, [], [], []), first = new(3, [0], [0], [1]), last = new(3, [2], [2], [1]);
        var ranges = new SemidefiniteProgram(
            none, [first, last], lowerSides: [double.NegativeInfinity, 5], upperSides: [1, 6]);
        using var solver = SdpSolver.Minimizing(new DiagonalFit([2, 3, 4]), ranges);
        SdpResult result = solver.Solve();

        // The first and the last entry are each held 1 from their targets.
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(1).Within(3e-4));
    }

    [Test]
    public void OwnObjective()
    {
        // The trace is 3 short of the targets' sum, so each of the three diagonal entries is 1 short.
        using var solver = new Solver<double>(new DiagonalFit([2, 3, 4]), TraceConstraint.EqualTo(6));

        Assert.That(solver.Solve().Objective, Is.EqualTo(1.5).Within(1e-5));
    }

    [Test]
    public void TrackingADriftingSubspace()
    {
        // The plane of the samples turns from span(e₀, e₁) to span(e₂, e₃) in 2000 rounds, and then comes back.
        const int Order = 200, Rounds = 4000;
        var random = new Random(1);
        static (double Sin, double Cos) Turn(int round) => Math.SinCos(Math.PI * round / Rounds);
        IEnumerable<double[]> samples = Enumerable.Range(0, Rounds).Select(round =>
        {
            (double[] g, (double sin, double cos)) = (random.Gaussian(2), Turn(round));
            double[] signal = [cos * g[0], cos * g[1], sin * g[0], sin * g[1], .. new double[Order - 4]];
            return signal.Zip(random.Gaussian(Order), (x, noise) => (0.7 * x) + (0.03 * noise)).ToArray();
        });
        List<double> captured = [];
        void Use(ReadOnlyBlock<double> v)
        {
            (double sin, double cos) = Turn(captured.Count);
            double[] e = v.ToArray();
            captured.Add(Enumerable.Range(0, 4).Sum(k => Math.Pow((cos * e[k]) + (sin * e[k + 4]), 2)) / 2);
        }

        var options = new SolverOptions { Rank = 2, StepSize = 0.5, Epsilon = 0.01 };
        using var online = new OnlineSolver(Order, trace: 1, options);
        var factor = new double[Order * 3];

        foreach (double[] x in samples)
        {
            // The gradient of ½‖X − x·xᵀ‖² is [V, x]·diag(w, −1)·[V, x]ᵀ, but for a multiple of I.
            FactoredMatrix<double> now = online.Solution;
            now.Vectors.CopyTo(new Block<double>(factor, Order, 2, stride: 3));
            new ReadOnlyBlock<double>(x, Order, 1).CopyTo(new Block<double>(factor.AsSpan(2), Order, 1, stride: 3));
            online.Update(new(factor, Order, 3), [now.Weights[0] - now.Tail, now.Weights[1] - now.Tail, -1]);
            Use(online.Solution.Vectors);
        }

        Assert.That(captured[300..].Min(), Is.GreaterThan(0.99));
    }

    private static string[] Pages() =>
    [
        .. Directory.GetFiles(Repository.Root, "*.md"), .. Directory.GetFiles($"{Repository.Root}/docs", "*.md"),
        $"{Repository.Root}/build/package-readme.md",
    ];

    private static IEnumerable<string> Examples(IEnumerable<string> pages) =>
        from page in pages
        from match in Regex.Matches(File.ReadAllText(page), "```csharp(.*?)```", RegexOptions.Singleline)
        select match.Groups[1].Value;

    internal sealed class DiagonalFit(double[] target) : IObjective<double>
    {
        private readonly double[] _residuals = new double[target.Length];

        public int Order => target.Length;

        public double LowerBound => 0;

        public double Evaluate(FactoredMatrix<double> x)
        {
            double sum = 0;
            for (int i = 0; i < Order; i++)
            {
                _residuals[i] = x.Entry(i, i) - target[i];
                sum += 0.5 * _residuals[i] * _residuals[i];
            }

            return sum;
        }

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product)
        {
            for (int i = 0; i < Order; i++)
            {
                TensorPrimitives.Multiply(block.Row(i), _residuals[i], product.Row(i));
            }
        }
    }
}
