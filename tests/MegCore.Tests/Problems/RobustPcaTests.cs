using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Problems;

public class RobustPcaTests
{
    private static readonly Dictionary<string, (Planted Planted, int Rank, double Error)> Cases = new()
    {
        ["no outliers"] = (new(50, 60, 2), 2, 1e-4),
        ["a fifth are outliers"] = (new(100, 100, 2, outliers: 0.2), 2, 1e-4),
        ["oblong, with many outliers"] = (new(100, 60, 5, outliers: 0.15), 5, 1e-4),
        ["small, with many outliers"] = (new(30, 30, 3, outliers: 0.08), 3, 1e-4),
        ["outliers of 1e30"] = (new(60, 60, 2, outliers: 0.05, outlierSize: 1e30), 2, 1e-4),
        ["missing cells"] = (new(100, 90, 3, missing: 0.3, outliers: 0.05), 3, 1e-4),
        ["singular values over three decades"] = (new(90, 90, 4, outliers: 0.05, decay: 0.1), 4, 1e-5),
        ["noise"] = (new(100, 100, 3, noise: 0.1, outliers: 0.05), 3, 0.07),
        ["faint noise and missing cells"] = (new(100, 100, 2, noise: 1e-3, missing: 0.2, outliers: 0.05), 2, 7e-4),
        ["wide, and more cells than are sampled"] = (new(300, 600, 3, noise: 0.01, outliers: 0.05), 3, 3e-3),
        ["so few cells that they are listed"] = (new(400, 400, 1, missing: 0.91, outliers: 0.01), 1, 1e-2),
        ["a rank at which the derivatives are kept"] = (new(200, 200, 14, outliers: 0.02), 14, 1e-4),
        ["too narrow to recover exactly"] = (new(300, 14, 2, outliers: 0.05), 2, 0.3),
    };

    private static IEnumerable<string> Names => Cases.Keys;

    [Test]
    public void FiveHundredSquareAtRankTenIsRecoveredWithNothingGiven()
    {
        var planted = new Planted(500, 500, rank: 10, outliers: 0.05);

        RobustPcaFit fit = Solve(planted);

        Assert.That((fit.Result.Status, fit.Result.Rank), Is.EqualTo((SolveStatus.Optimal, 10)));
        Assert.That(ErrorOf(planted, fit), Is.LessThan(1e-5));
        Assert.That(fit.Sparse.Zip(planted.Errors, (a, b) => Math.Abs(a - b)).Max(), Is.LessThan(1e-4));
    }

    [Test]
    public void TheLowRankPartIsRecovered([ValueSource(nameof(Names))] string name)
    {
        (Planted planted, int rank, double error) = Cases[name];

        RobustPcaFit fit = Solve(planted);

        Assert.That((fit.Result.Status, fit.Result.Rank), Is.EqualTo((SolveStatus.Optimal, rank)));
        Assert.That(ErrorOf(planted, fit), Is.LessThan(error));
        Assert.That(fit.Sparse.Where((_, cell) => double.IsNaN(planted.Cells[cell])), Is.All.Zero);
    }

    [TestCase(50, 4, 0.15)]
    [TestCase(40, 2, 0.15)]
    [TestCase(30, 2, 0.2)]
    public void ManyOutliersAreNotTakenForNoise(int order, int rank, double outliers)
    {
        var planted = new Planted(order, order, rank, outliers: outliers);

        RobustPcaFit fit = Solve(planted);

        Assert.That((fit.Result.Status, fit.WasCutShort), Is.EqualTo((SolveStatus.Optimal, false)));
        Assert.That(ErrorOf(planted, fit), Is.LessThan(1e-4));
    }

    [Test]
    public void TheScaleOfTheDataDoesNotMatter([Values(1e-60, 1e60)] double scale)
    {
        var planted = new Planted(40, 40, 2, noise: 0.05, outliers: 0.05);

        RobustPcaFit scaled = new RobustPcaProblem(40, 40, Array.ConvertAll(planted.Cells, y => scale * y)).Solve();

        Assert.That(scaled.Result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(scaled.Threshold / scale, Is.EqualTo(Solve(planted).Threshold).Within(0.1).Percent);
    }

    [Test]
    public void AFewHugeRowsStillEndWithAProof()
    {
        double[] cells = new Planted(60, 50, 1).Cells;
        cells = [.. cells.Select((y, cell) => cell < 20 * 50 ? 1e4 * y : y)];

        RobustPcaFit fit = new RobustPcaProblem(60, 50, cells).Solve();

        Assert.That((fit.Result.Status, fit.WasCutShort), Is.EqualTo((SolveStatus.Optimal, false)));
    }

    [Test]
    public void ThePredictorFollowsALineOfOneRange()
    {
        double[] vectors = [0.6, 0.8, 0.8, -0.6, 0, 0], axes = [1, 0, 0, 1, 0, 0];
        var earlier = new StoredMatrix<double>(3, axes, [2, 1]);
        var later = new StoredMatrix<double>(3, vectors, [3, 2]);

        StoredMatrix<double>? predicted = SecantPredictor.Predict(earlier.View, later.View, 0.5);

        Matrix change = Matrix.From(later.View).Plus(-1, Matrix.From(earlier.View));
        Matrix expected = Matrix.From(later.View).Plus(0.5, change);
        Assert.That(Matrix.From(predicted!.View).DistanceTo(expected), Is.LessThan(1e-14));
        Assert.That(SecantPredictor.Predict(later.View, earlier.View, 5), Is.Null);
    }

    // With δ above every residual, the singular values 5 and 2 are soft-thresholded by μ.
    [TestCase(1.5, new[] { 2.1, 2.8, 0, 0, 0, -0.5 })]
    [TestCase(6, new double[] { 0, 0, 0, 0, 0, 0 })]
    public void AGivenThresholdAndPenaltyAreKept(double penalty, double[] expected)
    {
        RobustPcaFit fit = new RobustPcaProblem(2, 3, [3, 4, 0, 0, 0, -2]) { Threshold = 9, Penalty = penalty }.Solve();

        Assert.That((fit.Threshold, fit.Penalty, fit.Result.Status), Is.EqualTo((9, penalty, SolveStatus.Optimal)));
        Assert.That(fit.LowRank.ToArray(), Is.EqualTo(expected).Within(1e-4));
    }

    [TestCase(1, 1, new double[] { 7 })]
    [TestCase(2, 2, new double[] { 0, 0, 0, 0 })]
    [TestCase(3, 3, new double[] { 0, 0, 0, 0, 9, 0, 0, 0, 0 })]
    [TestCase(2, 3, new[] { 1, 2, double.NaN, double.NaN, double.NaN, double.NaN })]
    public void DegenerateMatricesEndWithAProof(int height, int width, double[] cells) =>
        Assert.That(new RobustPcaProblem(height, width, cells).Solve().Result.Status, Is.EqualTo(SolveStatus.Optimal));

    [Test]
    public void StagesThatTheRankCapHoldsBackSaySo()
    {
        var planted = new Planted(90, 90, 4, outliers: 0.05, decay: 0.1);
        var problem = new RobustPcaProblem(90, 90, planted.Cells);

        RobustPcaFit capped = problem.Solve(options: new() { MaxRank = 2 });

        Assert.That((capped.Result.Status, capped.Result.Rank), Is.EqualTo((SolveStatus.Optimal, 2)));
        Assert.That((capped.WasCutShort, problem.Solve().WasCutShort), Is.EqualTo((true, false)));
    }

    [Test]
    public void BadDataIsRefused()
    {
        Action[] calls =
        [
            () => _ = new RobustPcaProblem(2, 2, [1, 2, 3]),
            () => _ = new RobustPcaProblem(1, 2, [1, double.PositiveInfinity]),
            () => _ = new RobustPcaProblem(1, 2, [double.NaN, -double.NaN]),
            () => _ = new RobustPcaProblem(1, 2, [1, 1e200]),
            () => new RobustPcaProblem(1, 2, [1, 2]) { Penalty = 0 }.Solve(),
        ];

        Assert.That(calls, Has.All.Matches(Throws.InstanceOf<ArgumentException>()));
    }

    private static RobustPcaFit Solve(Planted planted) =>
        new RobustPcaProblem(planted.Height, planted.Width, planted.Cells).Solve();

    private static double ErrorOf(Planted planted, RobustPcaFit fit) =>
        planted.ErrorOf((row, column) => fit.LowRank[row, column]);
}
