using MegCore.Formats.Text;

namespace MegCore.Formats.Tables;

/// <summary>One of a table's first rows.</summary>
internal sealed record SampleRow(long Line, string[] Fields)
{
    /// <summary>The number of fields up to the last that holds something.</summary>
    public int Extent => Array.FindLastIndex(Fields, text => text.Length > 0) + 1;

    public bool IsComment => Fields[0] is ['#' or '%'] or ['#' or '%', ' ' or '#' or '%', ..];
}

/// <summary>A table's separator, and its first rows as that separator splits them.</summary>
internal sealed record TableSample(string Separator, List<SampleRow> Rows)
{
    private const int Size = 200;

    // In a tie the earlier wins, since the later ones are likelier to occur inside a field.
    private static readonly string[] Separators = ["\t", "::", ";", ",", Records.Blanks];

    /// <summary>Takes the separator from a <c>sep=</c> line, or else the one that splits most rows alike.</summary>
    public static TableSample Take(TextLines lines, int leastWidth)
    {
        string first = lines.Preview(() => lines.MoveNext() ? lines.Current.Trim('"').ToString() : "");
        if (first.Length > 4 && first.StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
        {
            lines.MoveNext();
            return Split(lines, first[4..].StartsWith("::", StringComparison.Ordinal) ? "::" : first[4..5]);
        }

        return Separators.Select(separator => Split(lines, separator)).MaxBy(sample => sample.Agreement(leastWidth))!;
    }

    private static TableSample Split(TextLines lines, string separator) => lines.Preview(() =>
    {
        var records = new Records(lines, separator);
        var rows = new List<SampleRow>();
        while (rows.Count < Size && records.MoveNext())
        {
            rows.Add(new SampleRow(records.Line, records.ToArray()));
        }

        return new TableSample(separator, rows);
    });

    // Blanks also split "a, b, 3" evenly, but leave the true separator hanging on the fields.
    private int Agreement(int leastWidth) => Rows
        .Where(row => row.Fields.Length >= leastWidth && !row.IsComment)
        .Where(row => Separator != Records.Blanks || !row.Fields.Any(text => text is [.., ',' or ';'] or "::"))
        .CountBy(row => row.Fields.Length)
        .Select(width => width.Value)
        .DefaultIfEmpty()
        .Max();
}
