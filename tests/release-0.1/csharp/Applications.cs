using System.Numerics;
using MegCore;
using MegCore.Problems;

/// <summary>The built-in objectives and problems.</summary>
internal static class Applications
{
    public static void Run()
    {
        Sensing();
        Completion();
        CompletionByValidation();
        RobustPca();
        Phase();
        Tomography();
        MaxCut();
    }

    private static double[] Noise(int seed, int count)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    private static double[] RankOne(int side) =>
        [.. Enumerable.Range(0, side * side).Select(k => (2 + Math.Sin(k / side)) * (2 + Math.Cos(k % side)))];

    private static void Sensing()
    {
        double[] a = Noise(1, 400), b = Noise(2, 400), y = [.. a.Chunk(4).Zip(b.Chunk(4), (u, v) => u[0] * v[0])];
        var objective = new SensingObjective(order: 4, a: a, b: b, observations: y);
        using var solver = new Solver<double>(objective, TraceConstraint.AtMost(10));
        Solvers.IsOptimal(solver.Solve(), 0);
        objective.ReplaceObservations([.. y.Select(value => 2 * value)]);
        Solvers.IsOptimal(solver.Solve(), 0);
        Check.Near(solver.Solution.Entry(0, 0), 2, 1e-3);

        ObjectiveBase<double> plain = objective;
        Check.That(objective.Count == 100 && plain is { Order: 4, LowerBound: 0, Scale: > 0 });
        Check.Near(plain.Evaluate(new(new([1, 0, 0, 0], 4, 1), [2])), 0, 1e-20);
        double[] product = new double[4];
        plain.ApplyGradient(new([1, 1, 1, 1], 4, 1), new(product, 4, 1));
        Check.Near(product.Sum(Math.Abs) + (plain.GradientTrace ?? 1), 0, 1e-10);
    }

    private static void Completion()
    {
        // The nearest matrix of nuclear norm 3 to diag(4, 2) is diag(2.5, 0.5).
        int[] rows = [0, 0, 1, 1], columns = [0, 1, 0, 1];
        var problem = new CompletionProblem(rowCount: 2, columnCount: 2, rows, columns, [4, 0, 0, 2], Centering.None);
        using var solver = new Solver<double>(problem.Objective, CompletionProblem.NuclearNormAtMost(bound: 3));
        Solvers.IsOptimal(solver.Solve(), 2.25);
        Check.Near(problem.Predict(solver.Solution, row: 0, column: 0), 2.5, 0.01);
        Check.Near(problem.ModelOf(solver.Solution).LowRank[1, 1], 0.5, 0.01);
        Check.That(problem is { Centering: Centering.None, Loss: CompletionLoss.Squared, Baseline.Mean: 0 });
        problem.ReplaceValues([2, 0, 0, 4]);
        CompletionFit fit = problem.Solve(nuclearNorm: 3, rule: new() { Tolerance = 1e-7 }, options: new());
        Solvers.IsOptimal(fit.Result, 2.25);
        Check.That(fit is { NuclearNorm: 3, WasCutShort: false } && fit.Model.TopColumns(row: 1, count: 1) is [1]);

        var robust = new CompletionProblem(2, 2, rows, columns, [4, 0, 0, 2], Centering.None, CompletionLoss.Huber, 1);
        Solvers.IsOptimal(robust.Solve(3).Result, 2);
        Check.That(robust.Threshold == 1);
        var likes = new CompletionObjective(1, 1, [0], [0], observations: [1], loss: CompletionLoss.Logistic);
        using var logistic = new Solver<double>(likes, CompletionProblem.NuclearNormAtMost(1));
        Solvers.IsOptimal(logistic.Solve(), Math.Log(1 + Math.Exp(-1)));
        var centred = new CompletionProblem(2, 2, rows, columns, values: [4, 0, 0, 2], centering: Centering.Mean);
        Check.Near(centred.BaselineAlone.Predict(null, null), 1.5, 1e-12);

        var lowRank = new LowRankMatrix(left: new([1, 2], 2, 1), right: new([3, 4, 5], 3, 1));
        var baseline = new Baseline(mean: 1, rowBiases: [10, 20], columnBiases: [100, 200, 300]);
        var model = new CompletionModel(baseline, lowRank, CompletionLoss.Squared);
        Check.That(lowRank is { RowCount: 2, ColumnCount: 3, Rank: 1, Left: [1, 2], Right: [3, 4, 5] });
        Check.That(model.Baseline is { RowBiases: [10, 20], ColumnBiases.Length: 3 } && baseline[1, null] == 21);
        Check.That(model.Predict(1, 2) == 331 && model.TopColumns(0, 1, except: [2]) is [1]);
        Check.That(model.ErrorOn([1], [2], [333]) == 2 && model.Loss == CompletionLoss.Squared);
    }

    private static void CompletionByValidation()
    {
        double[] truth = RankOne(20), draws = Noise(3, 400);
        int[] seen = [.. Enumerable.Range(1, 399).Where(k => draws[k] > -0.5)];
        int[] rows = [.. seen.Select(k => k / 20)], columns = [.. seen.Select(k => k % 20)];
        var problem = new CompletionProblem(20, 20, rows, columns, [.. seen.Select(k => truth[k])], Centering.None);
        CompletionFit fit = problem.Solve();
        Check.That(fit.Result.Status == SolveStatus.Optimal);
        Check.Near(fit.Model.Predict(0, 0), truth[0], 0.1);
    }

    private static void RobustPca()
    {
        double[] truth = RankOne(30), cells = [.. truth];
        (cells[7], cells[100]) = (cells[7] + 50, double.NaN);
        RobustPcaFit fit = new RobustPcaProblem(rowCount: 30, columnCount: 30, cells: cells).Solve();
        Check.That(fit is { Result.Status: SolveStatus.Optimal, Outliers: 1, WasCutShort: false });
        Check.Near(fit.Sparse[7], 50, 0.01);
        Check.Near(fit.LowRank.ToArray()[100], truth[100], 0.01);

        fit = new RobustPcaProblem(30, 30, cells) { Threshold = 0.5, Penalty = 3 }.Solve();
        Check.That(fit is { Result.Status: SolveStatus.Optimal, Threshold: 0.5, Penalty: 3 });
    }

    private static void Phase()
    {
        double[] a = Noise(4, 120), y = [.. a.Chunk(3).Select(row => Math.Pow(row[0] + (2 * row[2]), 2))];
        PhaseRetrievalProblem<double> real = PhaseRetrievalProblem.FromVectors<double>(order: 3, a: a, intensities: y);
        (double[] signal, SolveResult result) = real.Solve();
        Solvers.IsOptimal(result, 0);
        Check.Near(Math.Abs(signal[2]), 2, 1e-3);
        real.ReplaceIntensities(y.Select(value => value / 4).ToArray());
        RecoveredSignal<double> first = real.FitRankOne();
        Check.Near(Math.Abs(first.Signal[2]), 1, 1e-3);
        Check.That(first.Result.Rank == 1 && real.Unlit.Count == 0);

        // The unitary transform of two numbers is their sum and their difference, over √2. The image is (1, 2i).
        Complex[] masks = [.. Noise(5, 48).Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];
        double[] patterns =
        [
            .. masks.Chunk(2).SelectMany(mask => new[] { 2, -2 }
                .Select(second => Math.Pow((mask[0] + (mask[1] * new Complex(0, second))).Magnitude, 2) / 2)),
        ];
        foreach (PhaseLoss loss in new[] { PhaseLoss.Squared, PhaseLoss.Poisson })
        {
            var problem = PhaseRetrievalProblem.FromDiffraction(height: 1, width: 2, masks, patterns, loss, trace: 5);
            using var solver = new Solver<Complex>(problem.Objective, problem.Constraint);
            Solvers.IsOptimal(solver.Solve(), 0);
            Complex[] image = problem.SignalOf(solver.Solution);
            Check.Near((image[1] / image[0]).Imaginary, 2, 1e-3);
        }
    }

    private static void Tomography()
    {
        foreach (TomographyLoss loss in new[] { TomographyLoss.Likelihood, TomographyLoss.Squared })
        {
            // The Bloch vector (0, 0.8, 0.4) lies inside the ball, so it fits exactly.
            var objective = new TomographyObjective(settings: ["X", "Y", "Z"], counts: [50, 50, 90, 10, 70, 30], loss);
            using var solver = new Solver<Complex>(objective, TomographyObjective.UnitTrace);
            double entropy = -new[] { 0.5, 0.5, 0.9, 0.1, 0.7, 0.3 }.Sum(p => p * Math.Log(p)) / 3;
            Solvers.IsOptimal(solver.Solve(), loss == TomographyLoss.Squared ? 0 : entropy);
            var state = new DensityMatrix(solver.Solution);
            Check.Near(state.FidelityTo(DensityMatrix.FromAmplitudes([1, Complex.ImaginaryOne])), 0.9, 2e-3);
            Check.Near(state.FidelityTo(DensityMatrix.FromEntries(new(state.ToArray(), state.Order, 2))), 1, 1e-6);
            Check.Near(state.Purity, 0.9, 3e-3);
            Check.Near(state[1, 0].Imaginary, 0.4, 2e-3);
        }
    }

    private static void MaxCut()
    {
        var pentagon = new MaxCutProblem(nodeCount: 5, [0, 1, 2, 3, 4], [1, 2, 3, 4, 0], weights: [2, 2, 2, 2, 2]);
        using var solver = new SdpSolver(pentagon.Program);
        Check.Near(solver.Solve().Bound, 5 * (1 + Math.Cos(Math.PI / 5)), 3e-3);
        Cut cut = pentagon.Round(solver.Solution, seed: 1, timeLimit: TimeSpan.FromMinutes(1));
        Check.That(cut.Weight == 8 && cut.Side.Count(side => side) is 2 or 3);
    }
}
