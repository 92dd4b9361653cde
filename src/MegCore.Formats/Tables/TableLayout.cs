using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Tables;

/// <summary>Where a table's data begins, and what stands above it.</summary>
/// <param name="Header">The row of column names, if there is one.</param>
/// <param name="Data">The first rows of data; at least one.</param>
internal sealed record TableLayout(SampleRow? Header, List<SampleRow> Data)
{
    public int Width => Data[0].Fields.Length;

    public static TableLayout Find(TextLines lines, List<SampleRow> rows, ColumnRole[] roles)
    {
        int header = FindHeader(rows, roles);
        int start = header >= 0 ? header + 1 : rows.TakeWhile(row => row.IsComment || row.Extent == 1).Count();
        if (start == rows.Count)
        {
            throw new InputException(lines.Path, rows.Count == 0 ? "the file is empty"
                : header >= 0 ? "there is a header but no data"
                : $"no line has {roles.Length} fields separated by commas, semicolons, tabs, spaces or '::'");
        }

        if (rows[start].Fields.Length < roles.Length)
        {
            throw lines.Error(rows[start].Line, $"there are {rows[start].Fields.Length} fields, but {roles.Length} "
                + $"are needed: {string.Join(", ", roles.Select(role => role.Noun))}");
        }

        if ((header >= 0 ? header : start) is > 0 and int skipped)
        {
            string title = Quote(string.Join(' ', rows[0].Fields).Trim());
            lines.Notes.Add($"{skipped} {(skipped == 1 ? "line" : "lines")} above the table skipped, from {title}");
        }

        if (header < 0 && IsNumbering(rows[start].Fields))
        {
            lines.Notes.Add($"line {rows[start].Line} was read as data; remove it if it only numbers the columns");
        }

        return new TableLayout(header < 0 ? null : Fit(lines, rows[header], rows[start]), rows[start..]);
    }

    // Only rows down to the first that could be data are candidates, so no entry is ever dropped as a title.
    private static int FindHeader(List<SampleRow> rows, ColumnRole[] roles)
    {
        int data = rows.FindIndex(row => CouldBeData(row, roles.Length));
        int named = rows.FindIndex(0, data < 0 ? rows.Count : data + 1, row => NamesColumns(row, roles));
        if (named >= 0 && !rows[named].IsComment)
        {
            return named;
        }

        if (data >= 0 && rows[data].Fields is ["", .. var rest] && IsNumbering(rest))
        {
            return data;
        }

        int unknown = rows.FindIndex(0, data < 0 ? rows.Count : data, row =>
            !row.IsComment && row.Fields.Count(text => !Numbers.IsMissing(text)) >= roles.Length);

        // A comment names the columns only from directly above the data, where numpy.savetxt puts it.
        return unknown < 0 && data > 0 && NamesColumns(rows[data - 1], roles) ? data - 1 : unknown;
    }

    private static bool CouldBeData(SampleRow row, int leastWidth) =>
        !row.IsComment && row.Extent >= leastWidth && row.Fields.Any(Numbers.IsNumber);

    private static bool NamesColumns(SampleRow row, ColumnRole[] roles) =>
        row.Extent >= roles.Length
        && (roles.Count(role => row.Fields.Any(role.IsUsualName)) >= 2
            || roles.Any(role => role.ChosenIndex(row.Fields.Length) is null && row.Fields.Any(role.IsChosenName)));

    // What pandas writes for columns with no names.
    private static bool IsNumbering(string[] fields) => fields.Index().All(field => field.Item == $"{field.Index}");

    // The header and the data may differ in width only by separators at the end of the line.
    private static SampleRow Fit(TextLines lines, SampleRow header, SampleRow first)
    {
        int width = first.Fields.Length;
        if (header.Fields is ["#" or "%", .. var names] && names.Length == width)
        {
            return header with { Fields = names };
        }

        if (header.Fields.Length != width && (width < header.Extent || first.Extent > header.Extent))
        {
            throw lines.Error(first.Line, Table.WidthMismatch(width, header));
        }

        return header with { Fields = [.. header.Fields.Concat(Enumerable.Repeat("", width)).Take(width)] };
    }
}
