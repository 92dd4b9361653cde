using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Completion;

/// <summary>Entries that the fit never sees, on which it is compared with its baseline or with popularity.</summary>
internal sealed class TestSet
{
    private const int Places = 10;

    private readonly Func<FactoredMatrix<double>, Figure[]> _judge;

    public TestSet(string path, ObservedEntries test, ObservedEntries training, CompletionProblem problem)
    {
        int?[] rows = new LabelIndex(training.RowLabels).Find(test.RowLabels, test.Rows);
        int?[] columns = new LabelIndex(training.ColumnLabels).Find(test.ColumnLabels, test.Columns);
        _judge = Blame.On(path, () => problem.Loss == CompletionLoss.Implicit
            ? ByPrecision(test, rows, columns, problem)
            : ByError(test, rows, columns, problem));
        Output.PrintNotes(test.Notes.Concat(UnknownLabels.Describe(rows, columns, problem.Loss))
            .Select(note => $"{path}: {note}"));
    }

    public Figure[] Judge(FactoredMatrix<double> solution) => _judge(solution);

    private static Func<FactoredMatrix<double>, Figure[]> ByError(
        ObservedEntries test, int?[] rows, int?[] columns, CompletionProblem problem)
    {
        double ErrorOf(CompletionModel model) => model.ErrorOn(rows, columns, test.Values, Cluster.Peers);
        double baselineError = ErrorOf(problem.BaselineAlone);
        Func<FactoredMatrix<double>, double> errorAt = Cluster.Peers.RegisterAtPoint(x => ErrorOf(problem.ModelOf(x)));
        (string key, string label) =
            problem.Loss == CompletionLoss.Logistic ? ("log_loss", "log loss") : ("rmse", "RMSE");
        return solution =>
        [
            Figure.Of($"test_{key}", errorAt(solution), "g4") with { Label = $"test {label}" },
            Figure.Of($"baseline_{key}", baselineError, "g4") with { Label = $"baseline {label}" },
        ];
    }

    private static Func<FactoredMatrix<double>, Figure[]> ByPrecision(
        ObservedEntries test, int?[] rows, int?[] columns, CompletionProblem problem)
    {
        Ranking.Query[] queries =
        [
            .. Enumerable.Range(0, rows.Length).Where(k => test.Values[k] > 0).GroupBy(k => test.Rows[k])
                .Select(row => new Ranking.Query(rows[row.First()], [.. row.Select(k => columns[k]).OfType<int>()])),
        ];
        Ranking ranking = queries.Length > 0
            ? problem.RankingOf(queries)
            : throw new ArgumentException("No value is positive, so there is nothing to recommend.");
        return solution =>
        [
            Figure.Of($"precision_at_{Places}", ranking.PrecisionAt(Places, problem.ModelOf(solution).LowRank), "g4"),
            Figure.Of($"popularity_precision_at_{Places}", ranking.PrecisionAt(Places, ranking.Popularity), "g4") with
            {
                Label = "by popularity",
            },
        ];
    }
}
