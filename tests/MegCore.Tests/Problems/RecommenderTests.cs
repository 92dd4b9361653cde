using MegCore.Formats;
using MegCore.Problems;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Problems;

/// <summary>Serving from a model. A known row that is folded in anew must come out as the solver found it.</summary>
public class RecommenderTests
{
    private static readonly object?[][] Kinds =
    [
        [CompletionLoss.Squared, null, 25.0],
        [CompletionLoss.Squared, Scaling.Columns, 25.0],
        [CompletionLoss.Squared, Scaling.Columns, null],
        [CompletionLoss.Huber, null, 25.0],
        [CompletionLoss.Huber, Scaling.Columns, 15.0],
        [CompletionLoss.Logistic, null, 60.0],
        [CompletionLoss.Implicit, null, 25.0],
    ];

    [TestCaseSource(nameof(Kinds))]
    public void AKnownRowThatIsFoldedInGetsItsOwnPredictionsAlsoFromAFile(
        CompletionLoss loss, Scaling? scaling, double? radius)
    {
        var all = Ratings.Under(loss);
        CompletionFit fit = all.Pose(scaling).Solve(radius, new() { Tolerance = 1e-10 });
        using var folder = new TemporaryFolder();
        fit.Save(folder.PathOf("fit.npz"));
        double[] predictions = new double[Ratings.Width];
        int[] best = new int[5];

        foreach (CompletionModel model in new[] { fit.Model, CompletionFit.Load(folder.PathOf("fit.npz")).Model })
        {
            var recommender = new Recommender(model);
            for (int row = 0; row < Ratings.Height; row++)
            {
                Ratings own = all.Where((i, _) => i == row);
                int[] gaps = [.. Enumerable.Range(0, Ratings.Width).Except(own.Columns)];
                recommender.PredictNewRow(own.Columns, own.Values, predictions);
                Assert.That(
                    gaps.Select(gap => predictions[gap]),
                    Is.EqualTo(gaps.Select(gap => fit.Model.Predict(row, gap))).Within(1e-4));
                Assert.That(recommender.RecommendNewRow(own.Columns, own.Values, best), Is.EqualTo(5));
                Assert.That(best, Is.EqualTo(model.Recommend(row, 5)));
            }
        }
    }

    [Test]
    public void RecommendLeavesOutWhatTheRowHasButTopColumnsDoesNot([Values] CompletionLoss loss)
    {
        var all = Ratings.Under(loss);
        CompletionModel model = all.Pose().Solve(25).Model;
        Ratings own = all.Where((row, _) => row == 7);
        int[] seen = [.. own.Columns.Where((_, k) => loss != CompletionLoss.Implicit || own.Values[k] > 0)];
        int[] sorted = [.. Enumerable.Range(0, Ratings.Width).OrderByDescending(column => model.Predict(7, column))];
        (int[] best, double[] predictions) = (new int[99], new double[99]);

        int count = new Recommender(model).Recommend(7, best, predictions);

        Assert.That(model.TopColumns(7, 99), Is.EqualTo(sorted));
        Assert.That(model.Recommend(7, 99), Is.EqualTo(sorted.Except(seen)).And.EqualTo(best[..count]));
        Assert.That(predictions[..count], Is.EqualTo(best[..count].Select(j => model.Predict(7, j))).Within(1e-12));
    }

    [Test]
    public void RepeatedClicksAddUpAndNoValuesCountOneEach()
    {
        var recommender = new Recommender(Ratings.Under(CompletionLoss.Implicit).Pose().Solve(25).Model);
        (double[] listed, double[] counted) = (new double[Ratings.Width], new double[Ratings.Width]);

        recommender.PredictNewRow([4, 9, 4, 4], [], listed);
        recommender.PredictNewRow([4, 2, 9], [3, 0, 1], counted);

        Assert.That(listed, Is.EqualTo(counted).Within(1e-12));
    }

    [Test]
    public void ARowWithNoEntriesIsAnUnknownRow([Values] CompletionLoss loss)
    {
        CompletionModel model = Ratings.Under(loss).Pose().Solve(25).Model;
        int[] best = new int[4];

        new Recommender(model).RecommendNewRow([], [], best);

        Assert.That(best, Is.EqualTo(model.TopColumns(null, 4)));
    }

    [Test]
    public void NoCallAllocates([Values] CompletionLoss loss, [Values] Garbage.Heap heap)
    {
        var all = Ratings.Under(loss);
        CompletionModel model = all.Pose().Solve(25).Model;
        (int[] best, double[] predictions) = (new int[Ratings.Width], new double[Ratings.Width]);
        Garbage.AssertNone(
            () =>
            {
                var recommender = new Recommender(model);
                return Garbage.OfEach(
                    heap,
                    () => recommender.RecommendNewRow(all.Columns.AsSpan(0, 9), all.Values.AsSpan(0, 9), best),
                    () => recommender.PredictNewRow(all.Columns, all.Values, predictions),
                    () => recommender.Recommend(3, best, predictions),
                    () => recommender.Recommend(null, best));
            },
            heap);
    }

    [Test]
    public void BadEntriesAreRefused()
    {
        CompletionModel model = Ratings.Under(CompletionLoss.Squared).Pose().Solve(25).Model;
        var recommender = new Recommender(model);
        var byHand = new Recommender(new(model.Baseline, model.LowRank, model.Loss));

        Assert.That(() => recommender.RecommendNewRow([Ratings.Width], [3], new int[1]), Throws.ArgumentException);
        Assert.That(() => recommender.RecommendNewRow([1], [double.NaN], new int[1]), Throws.ArgumentException);
        Assert.That(() => recommender.RecommendNewRow([1], [], new int[1]), Throws.ArgumentException);
        Assert.That(() => recommender.Recommend(Ratings.Height, new int[1]), Throws.ArgumentException);
        Assert.That(() => byHand.RecommendNewRow([1], [3], new int[1]), Throws.InvalidOperationException);
    }

    [Test]
    public void AFitComesBackFromItsFileWithItsLabelsAndIsSavedAgainTheSame()
    {
        CompletionFit fit = Ratings.Under(CompletionLoss.Huber).Pose().Solve();
        string[] users = [.. Enumerable.Range(0, Ratings.Height).Select(row => $"usér {row}")];
        using var folder = new TemporaryFolder();
        (string first, string second) = (folder.PathOf("first.npz"), folder.PathOf("second.npz"));

        fit.Save(first, users);
        var loaded = CompletionFit.Load(first);
        loaded.Save(second);

        Assert.That(
            (loaded.Result.Status, loaded.Result.Gap, loaded.Result.Rank, loaded.NuclearNorm),
            Is.EqualTo((SolveStatus.Optimal, fit.Result.Gap, fit.Result.Rank, fit.NuclearNorm)));
        Assert.That(
            (loaded.Model.FindRow("usér 7"), loaded.Model.FindRow("7"), loaded.Model.FindColumn("7")),
            Is.EqualTo(((int?)7, (int?)null, (int?)7)));
        Assert.That(Arrays(second), Is.EqualTo(Arrays(first)));
        Assert.That(() => fit.Save(first, [.. users.Select(_ => "a")]), Throws.ArgumentException);
        Assert.That(() => CompletionFit.Load(folder.Write("text.npz", "words")), Throws.TypeOf<InputException>());

        static (string, uint)[] Arrays(string path)
        {
            using var archive = System.IO.Compression.ZipFile.OpenRead(path);
            return [.. archive.Entries.Select(entry => (entry.Name, entry.Crc32))];
        }
    }
}
