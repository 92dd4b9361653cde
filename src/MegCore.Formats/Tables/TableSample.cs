using MegCore.Formats.Text;

namespace MegCore.Formats.Tables;

/// <summary>A table's separator, and its first rows as that separator splits them.</summary>
internal sealed record TableSample(string Separator, List<SampleRow> Rows)
{
    // In a tie the earlier wins, since the later ones are likelier to occur inside a field.
    private static readonly string[] Separators = ["\t", "::", ";", "|", ",", Records.Blanks];

    /// <summary>Takes the separator from a <c>sep=</c> line, or else the one that gives the likeliest table.</summary>
    public static TableSample Take(TextLines lines, ColumnRole[] roles, int size = 200)
    {
        string first = lines.Preview(() => lines.MoveNext() ? lines.Current.Trim('"').ToString() : "");
        if (first.Length > 4 && first.StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
        {
            lines.MoveNext();
            return Split(lines, first[4..].StartsWith("::", StringComparison.Ordinal) ? "::" : first[4..5], size);
        }

        TableSample[] samples = [.. Separators.Select(separator => Split(lines, separator, size))];
        TableSample[] likely = Array.FindAll(
            samples, sample => sample.MostRows(roles.Length, fields => roles.Any(role => fields.Any(role.IsData))));

        // With so few rows that none is likely, a separator that cuts through quotes shows by the rows left over.
        return likely.FirstOrDefault(sample => sample.Rows.Any(row => row.NamesColumns(roles)))
            ?? likely.FirstOrDefault(sample => sample.MostRows(roles.Length, fields => fields.All(Numbers.IsNumber)))
            ?? likely.FirstOrDefault()
            ?? samples.Where(sample => sample.IsRegular(roles.Length)).MinBy(sample => sample.Rows.Count)
            ?? samples.MaxBy(sample => (sample.Agreement(roles.Length, _ => true), -sample.Rows.Count))!;
    }

    public static TableSample Split(TextLines lines, string separator, int size) => lines.Preview(() =>
    {
        var records = new Records(lines, separator);
        var rows = new List<SampleRow>();
        while (rows.Count < size && records.MoveNext())
        {
            string[] fields = records.ToArray();
            bool isTorn = records.Fault is not null
                || (separator == Records.Blanks && !records.HasQuotes && fields.Any(HoldsSeparator));
            rows.Add(new SampleRow(records.Line, fields, records.IsComment, isTorn));
        }

        return new TableSample(separator, rows);
    });

    // Blanks also split "user 1,item 2,3" evenly, but leave the true separator inside the fields.
    private static bool HoldsSeparator(string field) =>
        !Numbers.IsNumber(field) && Separators.Any(separator => field.Contains(separator, StringComparison.Ordinal));

    // A majority is enough, so that a faulty row gets its error instead of tipping the choice to another separator.
    private bool MostRows(int leastWidth, Func<string[], bool> fits) =>
        2 * Agreement(leastWidth, fits) > Rows.Count(row => !row.IsComment);

    private bool IsRegular(int leastWidth) =>
        Agreement(leastWidth, _ => true) is > 0 and int agreeing && agreeing == Rows.Count(row => !row.IsComment);

    private int Agreement(int leastWidth, Func<string[], bool> fits) => Rows
        .Where(row => row is { IsComment: false, IsTorn: false } && row.Fields.Length >= leastWidth && fits(row.Fields))
        .CountBy(row => row.Fields.Length)
        .Select(width => width.Value)
        .DefaultIfEmpty()
        .Max();
}
