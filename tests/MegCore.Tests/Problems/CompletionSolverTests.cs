using MegCore.Problems;

namespace MegCore.Tests.Problems;

/// <summary>A completion that gains entries, judged against a cold solve of them all.</summary>
public class CompletionSolverTests
{
    private const double Radius = 25;

    private static readonly StoppingRule Tight = new() { Tolerance = 1e-9 };

    [TestCase(CompletionLoss.Squared, null)]
    [TestCase(CompletionLoss.Squared, Scaling.Columns)]
    [TestCase(CompletionLoss.Huber, null)]
    [TestCase(CompletionLoss.Logistic, null)]
    [TestCase(CompletionLoss.Implicit, null)]
    public void NewEntriesRowsAndColumnsGiveTheColdAnswer(CompletionLoss loss, Scaling? scaling)
    {
        static bool IsOld(int row, int column) => row < 38 && column < 28 && (row + column) % 20 != 0;
        var all = Ratings.Under(loss);
        using var solver = new CompletionSolver(all.Where(IsOld).Pose(scaling), Radius);
        CompletionFit first = solver.Solve(Tight);

        foreach (int parity in new[] { 0, 1 })
        {
            Ratings more = all.Where((row, column) => !IsOld(row, column) && row % 2 == parity);
            solver.Add(more.Rows, more.Columns, more.Values);
        }

        CompletionFit warm = solver.Solve(Tight), cold = all.Pose(scaling).Solve(Radius, Tight);

        Assert.That(warm.Result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(warm.Result.Objective, Is.EqualTo(cold.Result.Objective).Within(1e-6).Percent);
        Assert.That(warm.Model.Predict(39, 29), Is.EqualTo(cold.Model.Predict(39, 29)).Within(1e-3));
        Assert.That(warm.Model.Recommend(39, 5), Is.EqualTo(cold.Model.Recommend(39, 5)));
        Assert.That(first.Model.LowRank.RowCount, Is.EqualTo(38), "An earlier fit stays as it was.");
    }

    [Test]
    public void TheNextSolveStartsFromTheSameCells()
    {
        var all = Ratings.Under(CompletionLoss.Squared);
        using var solver = new CompletionSolver(all.Pose(), Radius);
        LowRankMatrix before = solver.Solve().Model.LowRank;

        solver.Add([Ratings.Height + 2], [Ratings.Width], [3]);
        LowRankMatrix after = solver.Solve(new() { MaxIterations = 0 }).Model.LowRank;

        Assert.That((after.RowCount, after.ColumnCount), Is.EqualTo((Ratings.Height + 3, Ratings.Width + 1)));
        Assert.That(all.Rows.Zip(all.Columns, (i, j) => after[i, j] - before[i, j]), Is.All.EqualTo(0).Within(1e-9));
    }

    [Test]
    public void AChosenBoundGrowsWithTheMatrixUntilItIsChosenAgain()
    {
        var all = Ratings.Under(CompletionLoss.Squared);
        (Ratings old, Ratings more) = (all.Where((row, _) => row < 20), all.Where((row, _) => row >= 20));
        using var solver = new CompletionSolver(old.Pose());
        double chosen = solver.Solve().NuclearNorm;

        solver.Add(more.Rows, more.Columns, more.Values);
        Assert.That(solver.Solve().NuclearNorm / chosen, Is.EqualTo(Math.Sqrt(2)).Within(0.05));

        solver.NuclearNorm = 7;
        solver.Add([Ratings.Height], [0], [3]);
        Assert.That(solver.Solve().NuclearNorm, Is.EqualTo(7));

        solver.NuclearNorm = null;
        Ratings whole = new([.. all.Rows, Ratings.Height], [.. all.Columns, 0], [.. all.Values, 3], all.Loss);
        Assert.That(solver.Solve().NuclearNorm, Is.EqualTo(whole.Pose().Solve().NuclearNorm));
    }

    [Test]
    public void AChoiceThatWasCancelledIsNotKept()
    {
        CompletionProblem problem = Ratings.Under(CompletionLoss.Squared).Pose();
        using var solver = new CompletionSolver(problem);

        Assert.That(solver.Solve(cancellation: new(canceled: true)).Result.Status, Is.EqualTo(SolveStatus.Cancelled));
        Assert.That(solver.Solve().NuclearNorm, Is.EqualTo(problem.Solve().NuclearNorm));
    }

    [TestCase(CompletionLoss.Squared, 50, -1, 3.0)]
    [TestCase(CompletionLoss.Squared, int.MaxValue, 0, 3.0)]
    [TestCase(CompletionLoss.Squared, 50, 0, double.NaN)]
    [TestCase(CompletionLoss.Huber, 50, 0, 1e200)]
    [TestCase(CompletionLoss.Logistic, 50, 0, 2.0)]
    [TestCase(CompletionLoss.Implicit, 50, 0, -1.0)]
    public void RefusedEntriesLeaveNoTrace(CompletionLoss loss, int row, int column, double value)
    {
        using var solver = new CompletionSolver(Ratings.Under(loss).Pose(), Radius);
        double objective = solver.Solve().Result.Objective;

        Assert.That(() => solver.Add([45, row], [0, column], [1, value]), Throws.InstanceOf<ArgumentException>());

        CompletionFit fit = solver.Solve();
        Assert.That(fit.Model.LowRank.RowCount, Is.EqualTo(Ratings.Height));
        Assert.That(fit.Result.Objective, Is.EqualTo(objective).Within(1e-4).Percent);
    }

    [Test]
    public void ADisposedSolverRefusesCalls()
    {
        var solver = new CompletionSolver(Ratings.Under(CompletionLoss.Squared).Pose(), Radius);
        solver.Dispose();
        solver.Dispose();

        Assert.That(() => solver.Solve(), Throws.TypeOf<ObjectDisposedException>());
        Assert.That(() => solver.Add([0], [0], [1]), Throws.TypeOf<ObjectDisposedException>());
    }
}
