using System.Text.RegularExpressions;
using MegCore.Formats.Tables;
using MegCore.Formats.Text;

namespace MegCore.Formats.Entries;

/// <summary>Reads a table with a row label, a column label and perhaps a value on each line.</summary>
internal static partial class DelimitedEntries
{
    private const int Row = 0;
    private const int Column = 1;
    private const int Value = 2;

    private static readonly string[] Counts = ["count", "counts", "plays", "playcount", "clicks", "quantity"];

    public static ObservedEntries Read(TextLines lines, ColumnNames names, Share share, bool listsEvents = false)
    {
        Table table = listsEvents ? OpenEvents(lines, Roles(names)) : new(lines, Roles(names));
        bool hasValues = table.Has(Value);
        var numbers = new Numbers(lines);
        var entries = new EntryList(lines, share);
        var rows = new Labels(lines);
        var columns = new Labels(lines);
        long missing = 0, zeros = 0;
        while (table.MoveNext())
        {
            if (hasValues && Numbers.IsMissing(table[Value]))
            {
                missing++;
                continue;
            }

            double value = hasValues ? numbers.Parse(table[Value], table.Line) : 1;
            (int row, int column) = (rows.IndexOf(table.Label(Row)), columns.IndexOf(table.Label(Column)));
            if (listsEvents && value < 0)
            {
                throw lines.Error(table.Line, "the count is negative; to take each line for one event, give "
                    + "--value-column none");
            }

            if (listsEvents && value == 0)
            {
                zeros++;
                continue;
            }

            entries.Add(row, column, value);
        }

        numbers.Finish(semicolons: table.Separator == ";");
        lines.NoteCount(missing, "empty or NA value", "skipped");
        lines.NoteCount(zeros, "count", "of 0 taken as unseen");
        return entries.Finish(rows.Finish(), columns.Finish());
    }

    public static LabelPairs ReadPairs(TextLines lines, ColumnNames names, IEnumerable<string> knownLabels)
    {
        // With no value to go by, data is told by its labels: u99 is one if u7 is known.
        HashSet<string> forms = [.. knownLabels.Select(FormOf)];
        bool IsLabel(string field) => Numbers.IsNumber(field) || forms.Contains(FormOf(field));
        ColumnRole[] roles = [.. Roles(names).Take(Value).Select(role => role with { IsData = IsLabel })];
        var table = new Table(lines, roles, PairHeader.Confirm);
        (Labels rowLabels, Labels columnLabels) = (new(lines), new(lines));
        List<int> rows = [], columns = [];
        while (table.MoveNext())
        {
            rows.Add(rowLabels.IndexOf(table.Label(Row)));
            columns.Add(columnLabels.IndexOf(table.Label(Column)));
        }

        return new(rowLabels.Finish(), columnLabels.Finish(), [.. rows], [.. columns], lines.Notes);
    }

    /// <summary>The role of the values in a list of events.</summary>
    public static ColumnRole AsCount(ColumnRole value) =>
        value with { IsOptional = true, UsualNames = [.. value.UsualNames, .. Counts] };

    /// <summary>A list of clicks, plays or purchases, in which a line with no count stands for one.</summary>
    private static Table OpenEvents(TextLines lines, ColumnRole[] roles)
    {
        ColumnRole[] labels = roles[..Value];

        // Any text can be a label, so numbers are no evidence for a separator.
        var sample = TableSample.Take(lines, [.. labels.Select(role => role with { IsData = _ => true })]);
        var layout = TableLayout.Find(lines, sample.Rows, labels, (_, _, first, below) =>
            first.StandsAboveNumbers(below) || PairHeader.Confirm(lines, labels, first, below));
        return Table.WithLastOptional(lines, sample.Separator, layout, [.. labels, AsCount(roles[Value])]);
    }

    private static string FormOf(string label) => Digits().Replace(label, "0");

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    public static ColumnRole[] Roles(ColumnNames names) =>
    [
        new("row label", "--row-column", names.Row, LabelNames("row", "user", "customer", "reviewer")),
        new("column label", "--column-column", names.Column,
            LabelNames("column", "col", "item", "movie", "product", "book")),
        new("value", "--value-column", names.Value, ["value", "val", "rating", "score", "stars", "weight"])
        {
            IsQuantity = true,
        },
    ];

    // Only for labels: a rating_id is not a rating.
    private static string[] LabelNames(params string[] stems) =>
        [.. stems.SelectMany(stem => new[] { stem, $"{stem}id", $"{stem}ids", $"{stem}idx", $"{stem}index" })];
}
