using System.CommandLine;
using MegCore.Cli.Completion;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class PredictCommand : Command
{
    private readonly Argument<string> _solution = new("SOLUTION.npz") { Description = "What 'complete --out' saved." };

    private readonly Argument<string?> _pairs = new("PAIRS")
    {
        Description = "Row and column in delimited text.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<long?> _top = OptionTypes.Whole(
        "--top", "N", "Instead of PAIRS, list each row's best N columns among those that it has no value for.", 1);

    private readonly Option<string[]> _rows = new("--row")
    {
        HelpName = "LABEL",
        Description = "A row to list the best columns of. It may be repeated. Default: every row.",
    };

    private readonly Option<bool> _includeSeen = new("--include-seen")
    {
        Description = "Let --top list the columns that a row has a value for too.",
    };

    private readonly ColumnOptions _columns = ColumnOptions.ForEntries();

    public PredictCommand()
        : base("predict", "Print entries of a completed matrix, or the best columns for a row, as CSV.")
    {
        Add(_solution);
        Add(_pairs);
        Array.ForEach<Option>([_top, _rows, _includeSeen, _columns.Row, _columns.Column], Add);
        SetAction(Run);
    }

    private static IEnumerable<Query> Listed(CompletionModel saved, string path, ColumnNames names)
    {
        LabelPairs pairs = EntriesReader.ReadPairs(path, saved.Rows.Labels.Concat(saved.Columns.Labels), names);
        int?[] rows = saved.Rows.Find(pairs.RowLabels, pairs.Rows);
        int?[] columns = saved.Columns.Find(pairs.ColumnLabels, pairs.Columns);
        Output.PrintNotes(pairs.Notes.Concat(UnknownLabels.Describe(rows, columns, saved.Loss)));
        return rows.Select((row, k) =>
            new Query(pairs.RowLabels[pairs.Rows[k]], pairs.ColumnLabels[pairs.Columns[k]], row, columns[k]));
    }

    private static IEnumerable<Query> Best(CompletionModel saved, string[] labels, int count)
    {
        bool isImplicit = saved.Loss == CompletionLoss.Implicit;
        Output.PrintNotes(labels.Where(label => saved.Rows.Find(label) is null).Select(label =>
            $"the fit never saw the row '{label}', so the {(isImplicit ? "mean row" : "baseline")} ranks its columns"));
        Output.PrintNotes(isImplicit ? [] : ["these columns have the highest predicted values, which rare ones often "
            + "do; to list those that a row is likeliest to choose, fit with --loss implicit"]);
        return
            from label in labels
            let row = saved.Rows.Find(label)
            from column in saved.Recommend(row, count)
            select new Query(label, saved.Columns.Labels[column], row, column);
    }

    private void Run(ParseResult request)
    {
        (string path, string? pairs) = (request.GetRequiredValue(_solution), request.GetValue(_pairs));
        (int? top, string[] rows) = ((int?)request.GetValue(_top), request.GetValue(_rows) ?? []);
        if (pairs is null == top is null || (top is null && (rows.Length > 0 || request.GetValue(_includeSeen))))
        {
            throw new UsageException("Give either a file of pairs, or --top N and perhaps --row LABEL.");
        }

        using NpzReader file = NpzReader.Open(path);
        CompletionModel saved = CompletionFile.ReadModel(file, top is not null && !request.GetValue(_includeSeen));
        IEnumerable<Query> queries = pairs is not null
            ? Listed(saved, pairs, _columns.From(request))
            : Best(saved, rows.Length > 0 ? rows : saved.Rows.Labels, top!.Value);

        using var output = new StandardOutput();
        using var csv = new CsvWriter(output);
        csv.Write("row", "column", "prediction");
        csv.EndRow();
        foreach (Query query in queries)
        {
            csv.Write(query.RowLabel, query.ColumnLabel);
            csv.Write(saved.Predict(query.Row, query.Column));
            csv.EndRow();
        }
    }

    private readonly record struct Query(string RowLabel, string ColumnLabel, int? Row, int? Column);
}
