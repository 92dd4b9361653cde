using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Completion;

/// <summary>Entries that the fit never sees, on which it is compared with its baseline alone.</summary>
internal sealed class TestSet
{
    private readonly int?[] _rows, _columns;
    private readonly double[] _values;
    private readonly double _baselineError;

    public TestSet(string path, ObservedEntries test, ObservedEntries training, CompletionModel baseline)
    {
        _rows = new LabelIndex(training.RowLabels).Find(test.RowLabels, test.Rows);
        _columns = new LabelIndex(training.ColumnLabels).Find(test.ColumnLabels, test.Columns);
        _values = test.Values;
        _baselineError = Blame.On(path, () => baseline.ErrorOn(_rows, _columns, _values));
        Output.PrintNotes(
            test.Notes.Concat(LabelIndex.DescribeUnknown(_rows, _columns)).Select(note => $"{path}: {note}"));
    }

    public Figure[] Judge(CompletionModel model)
    {
        (string key, string label) =
            model.Loss == CompletionLoss.Logistic ? ("log_loss", "log loss") : ("rmse", "RMSE");
        return
        [
            Figure.Of($"test_{key}", model.ErrorOn(_rows, _columns, _values), "g4") with { Label = $"test {label}" },
            Figure.Of($"baseline_{key}", _baselineError, "g4") with { Label = $"baseline {label}" },
        ];
    }
}
