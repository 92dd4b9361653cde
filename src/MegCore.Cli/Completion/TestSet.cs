using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Completion;

/// <summary>Entries that the fit never sees, on which it is compared with its baseline alone.</summary>
internal sealed class TestSet
{
    private readonly Func<FactoredMatrix<double>, double> _errorAt;
    private readonly double _baselineError;
    private readonly CompletionLoss _loss;

    public TestSet(string path, ObservedEntries test, ObservedEntries training, CompletionProblem problem)
    {
        int?[] rows = new LabelIndex(training.RowLabels).Find(test.RowLabels, test.Rows);
        int?[] columns = new LabelIndex(training.ColumnLabels).Find(test.ColumnLabels, test.Columns);
        double ErrorOf(CompletionModel model) => model.ErrorOn(rows, columns, test.Values, Cluster.Peers);
        _baselineError = Blame.On(path, () => ErrorOf(problem.BaselineAlone));
        (_errorAt, _loss) = (Cluster.Peers.RegisterAtPoint(x => ErrorOf(problem.ModelOf(x))), problem.Loss);
        Output.PrintNotes(
            test.Notes.Concat(LabelIndex.DescribeUnknown(rows, columns)).Select(note => $"{path}: {note}"));
    }

    public Figure[] Judge(FactoredMatrix<double> solution)
    {
        (string key, string label) = _loss == CompletionLoss.Logistic ? ("log_loss", "log loss") : ("rmse", "RMSE");
        return
        [
            Figure.Of($"test_{key}", _errorAt(solution), "g4") with { Label = $"test {label}" },
            Figure.Of($"baseline_{key}", _baselineError, "g4") with { Label = $"baseline {label}" },
        ];
    }
}
