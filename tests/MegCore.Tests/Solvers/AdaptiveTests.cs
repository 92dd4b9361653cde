using System.Numerics;
using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

[TestFixture(EigenPath.Dense)]
[TestFixture(EigenPath.Iterative)]
public class AdaptiveTests(EigenPath path)
{
    private static readonly double[] Spectrum = [5, 4, 2, 0.5, 0.25, 0, 0, -1, -1, -2, -3, -3, -3, -4, -6, -7];

    // The nearest feasible matrix keeps the eigenvectors, and lowers the eigenvalues by a common shift.
    [TestCase(3, false, 3, new[] { 2.0, 1 })]
    [TestCase(8, false, 1, new[] { 4.0, 3, 1 })]
    [TestCase(8, true, 1, new[] { 4.0, 3, 1 })]
    [TestCase(15.25, false, -0.5, new[] { 5.5, 4.5, 2.5, 1, 0.75, 0.5, 0.5 })]
    [TestCase(15.25, true, 0, new[] { 5, 4, 2, 0.5, 0.25 })]
    [TestCase(1e4, true, 0, new[] { 5, 4, 2, 0.5, 0.25 })]
    public void FindsTheNearestFeasibleMatrix(double trace, bool isBound, double shift, double[] weights)
    {
        double optimum = Spectrum.Sum(value => 0.5 * Math.Pow(Math.Min(value, shift), 2));
        Check<double>(isComplex: false);
        Check<Complex>(isComplex: true);

        void Check<T>(bool isComplex)
            where T : unmanaged, INumberBase<T>
        {
            Instance<T> instance = Instances.Nearest<T>(Matrix.WithSpectrum(Spectrum, new(1), isComplex), trace);
            using Solver<T> solver =
                SolveToOptimality(isBound ? instance.Bounded() : instance, out SolveResult result, 1e-9);

            Assert.That(result.Objective, Is.EqualTo(optimum).Within(1e-7));
            Assert.That(solver.Solution.Weights[..weights.Length].ToArray(), Is.EqualTo(weights).Within(1e-4));
        }
    }

    [Test]
    public void UnderABoundTheAnswerCanBeZero()
    {
        Matrix negative = Matrix.WithSpectrum([.. Enumerable.Range(1, 12).Select(i => -1.0 * i)], new(1));
        using Solver<double> solver =
            SolveToOptimality(Instances.Nearest<double>(negative, 5).Bounded(), out var result);

        Assert.That((result.Rank, result.Objective), Is.EqualTo((0, 325.0)).Within(1e-10));
    }

    [Test]
    public void TheScaleOfTheDataChangesNothing([Values(-300, -40, 40, 300)] int power, [Values] bool isBound)
    {
        (SolveResult Result, double[] Weights) Solve(double scale)
        {
            Instance<double> instance = Instances.Completion(20, 30, 3, scale: scale);
            using Solver<double> solver = SolveToOptimality(isBound ? instance.Bounded() : instance, out var result);
            return (result, [.. solver.Solution.Weights.ToArray().Select(weight => weight / scale)]);
        }

        (var plain, var scaled) = (Solve(1), Solve(Math.ScaleB(1, power)));

        Assert.That(scaled.Result.Iterations, Is.EqualTo(plain.Result.Iterations).Within(20).Percent);
        Assert.That(
            Math.ScaleB(scaled.Result.Objective, -2 * power), Is.EqualTo(plain.Result.Objective).Within(1e-4).Percent);
        Assert.That(scaled.Weights, Is.EqualTo(plain.Weights).Within(1e-3));
    }

    [Test]
    public void AnOptimumOfZeroEnds()
    {
        Instance<double> instance = Instances.Sensing(24, 2, noise: 0);
        using Solver<double> solver = SolveToOptimality(instance, out SolveResult result);

        Assert.That(result.Objective, Is.LessThan(1e-12 * instance.Objective.Scale!.Value));
    }

    [Test]
    public void ALooseBoundMagnifiesRoundingAndTheGapCoversIt([Range(1, 12)] int seed)
    {
        Instance<double> instance = Instances.Sensing(4, 2, seed).Bounded(1e5);
        using Solver<double> solver = instance.CreateSolver(path.Options());
        SolveResult result = solver.Solve(new() { Tolerance = 1e-15 });

        instance.AssertHonest(solver.Solution, result, 1e-15);
    }

    [Test]
    public void ObservationsThatAreAllZeroEnd()
    {
        using var solver = new Solver<double>(
            new CompletionObjective(9, 9, [0, 1, 2], [4, 5, 5], [0, 0, 0]), TraceConstraint.EqualTo(3), path.Options());

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Solution.Entry(1, 9 + 5), Is.Zero);
    }

    [Test]
    public void NoiselessCompletionAtTheTrueNuclearNormIsQuick()
    {
        // Z = 3·u·vᵀ for unit vectors u and v has the nuclear norm 3.
        var random = new Random(1);
        double[] u = random.Gaussian(30), v = random.Gaussian(40);
        double scale = 3 / Math.Sqrt(u.Sum(x => x * x) * v.Sum(x => x * x));
        int[] seen = [.. Enumerable.Range(0, 1200).Where(_ => random.NextDouble() < 0.6)];
        int[] rows = [.. seen.Select(k => k / 40)], columns = [.. seen.Select(k => k % 40)];
        var objective =
            new CompletionObjective(30, 40, rows, columns, [.. seen.Select(k => scale * u[k / 40] * v[k % 40])]);
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(6), path.Options());

        Assert.That(solver.Solve(new() { MaxIterations = 200 }).Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Solution.Entry(0, 30), Is.EqualTo(scale * u[0] * v[0]).Within(1e-5));
    }

    // Spare components fade too slowly to reach this in a thousand steps, and from X = 0 a low floor overshoots.
    [Test]
    public void SparseNoiselessCompletionShedsItsSpareRank([Values] bool isBound)
    {
        const int Side = 1500;
        var random = new Random(1);
        double[] u = random.Gaussian(Side), v = random.Gaussian(Side);
        int[] places = [.. Enumerable.Range(0, Side)];
        int[] rows = random.GetItems(places, 40 * Side), columns = random.GetItems(places, rows.Length);
        var objective =
            new CompletionObjective(Side, Side, rows, columns, [.. rows.Zip(columns, (i, j) => u[i] * v[j])]);
        double trace = 2 * Math.Sqrt(u.Sum(x => x * x) * v.Sum(x => x * x));
        using var solver = new Solver<double>(
            objective, isBound ? TraceConstraint.AtMost(trace) : TraceConstraint.EqualTo(trace), path.Options());

        Assert.That(solver.Solve(new() { MaxIterations = 150 }).Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Solution.Entry(7, Side + 9), Is.EqualTo(u[7] * v[9]).Within(1e-4));
    }

    [Test]
    public void FaintComponentsThatAreNeededOutlastTrimming()
    {
        // Every entry of a matrix whose second component is faint. One row weighs more, which slows the solve.
        const int Side = 30;
        var random = new Random(1);
        double[][] factors = [.. Enumerable.Range(0, 4).Select(_ => random.Gaussian(Side))];
        double Entry(int i, int j) => (factors[0][i] * factors[1][j]) + (1e-3 * factors[2][i] * factors[3][j]);
        int[] cells = [.. Enumerable.Range(0, Side * Side).SelectMany(k => Enumerable.Repeat(k, k < Side ? 300 : 1))];
        int[] rows = [.. cells.Select(k => k / Side)], columns = [.. cells.Select(k => k % Side)];
        var objective = new CompletionObjective(Side, Side, rows, columns, [.. rows.Zip(columns, Entry)]);
        using var solver = new Solver<double>(objective, TraceConstraint.AtMost(100 * Side), path.Options());

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(solver.Solution.Entry(7, Side + 9), Is.EqualTo(Entry(7, 9)).Within(1e-4));
    }

    [Test]
    public void MaximisesAComplexLikelihood() => SolveToOptimality(Instances.Likelihood(6, 2), out _, 1e-9).Dispose();

    [Test]
    public void StartsAtAHigherRankWhereTheObjectiveNeedsOne()
    {
        Instance<double> near = Instances.Nearest<double>(Matrix.WithSpectrum(Spectrum, new(1)), 8);
        Instance<double> instance = Instances.Own<double>(16, 8, x =>
            x.Eigenvalues()[^3] > 1e-9 ? near.Formula(x) : (double.PositiveInfinity, new Matrix(16)));
        using Solver<double> solver = SolveToOptimality(instance, out _);

        Assert.That(solver.Solution.Weights.ToArray(), Is.EqualTo(new[] { 4.0, 3, 1 }).Within(1e-2));
    }

    [Test]
    public void EveryOrderAndStartingRankSolves([Values(1, 2, 5, 16)] int n, [Values(-2, -1, 0, 1)] int rankPastOrder)
    {
        Instance<double> instance = Instances.Sensing(n, n, oversampling: 3);
        using Solver<double> solver =
            instance.CreateSolver(path.Options() with { Rank = Math.Max(1, n + rankPastOrder) });
        SolveResult result = solver.Solve(new() { Tolerance = 1e-10 });

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result, 1e-10);
    }

    [Test]
    public void TheVectorsStayOrthonormalWhenTheyNearlyFillTheSpace()
    {
        Matrix target = Matrix.WithSpectrum([-1, -1, .. Enumerable.Range(1, 14).Select(i => i / 105.0)], new(2));
        Instance<double> instance = Instances.Nearest<double>(target, 1);
        using Solver<double> solver = instance.CreateSolver(path.Options());
        SolveResult result = solver.Solve(new() { Tolerance = 0, MaxIterations = 1000 });

        Assert.That((result.Rank, result.Objective), Is.EqualTo((14, 1.0)).Within(1e-12));
        Assert.That(result.GradientProducts, Is.LessThan(4 * 16 * 1000), "Steps at the optimum are short.");
        instance.AssertHonest(solver.Solution, result);
    }

    private Solver<T> SolveToOptimality<T>(Instance<T> instance, out SolveResult result, double tolerance = 1e-6)
        where T : unmanaged, INumberBase<T>
    {
        Solver<T> solver = instance.CreateSolver(path.Options());
        result = solver.Solve(new() { Tolerance = tolerance });
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result, tolerance);
        return solver;
    }
}
