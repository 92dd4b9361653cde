using MegCore.Formats.Matrices;
using MegCore.Formats.Tables;
using MegCore.Formats.Text;

namespace MegCore.Formats.Entries;

/// <summary>What the rules for files make of a data frame that another program holds.</summary>
/// <param name="Guess">Whether it is a list or a table.</param>
/// <param name="Fields">A list's columns of row labels, column labels and, if it has them, values.</param>
/// <param name="Notes">One-line remarks for the user on the columns.</param>
internal sealed record FrameLayout(LayoutGuess Guess, int[] Fields, List<string> Notes)
{
    /// <param name="lines">The frame's first rows, separated by commas.</param>
    /// <param name="hasHeader">Whether the columns' names come first.</param>
    /// <param name="given">The user's word, if any.</param>
    /// <param name="listsEvents">Whether a list needs no values.</param>
    public static FrameLayout Of(TextLines lines, bool hasHeader, Layout? given, bool listsEvents)
    {
        ColumnRole[] roles = DelimitedEntries.Roles(new(null, null, null));
        List<SampleRow> rows = TableSample.Split(lines, ",", Bookkeeping.SampleSize).Rows;
        var layout = new TableLayout(hasHeader ? rows.FirstOrDefault() : null, [.. rows.Skip(hasHeader ? 1 : 0)]);
        if (layout.Data.Count == 0 || rows.Exists(row => row.Fields.Length != rows[0].Fields.Length))
        {
            throw new InputException(lines.Path, "it needs a row of data, and as many fields in every row");
        }

        LayoutGuess guess = given is { } word ? new(word, false, false) : LayoutGuess.Of(rows, roles, listsEvents);
        if (guess.Layout == Layout.Wide)
        {
            return new(guess, [], [.. Doubts(layout)]);
        }

        ColumnRole[] labels = roles[..^1];
        ColumnRole? omitted = null;
        if (listsEvents)
        {
            ColumnRole count = DelimitedEntries.AsCount(roles[^1]);
            (roles, omitted) = layout.Has(count, labels) ? ([.. labels, count], null) : (labels, count);
        }

        return new(guess, new ColumnFinder(lines, layout, roles, omitted).Find(), lines.Notes);
    }

    private static IEnumerable<string> Doubts(TableLayout layout)
    {
        int[] fields = [.. Enumerable.Range(0, layout.Width).Where(at => !layout.Column(at).Any(Numbers.IsName))];
        double[] cells =
        [
            .. from row in layout.Data
               from at in fields
               select Numbers.TryParse(row.Fields[at], out double value) ? value : double.NaN,
        ];
        return MatrixColumns.Doubts(cells, fields, layout.Header?.Fields, MatrixColumns.AdviceToSkip(0));
    }
}
