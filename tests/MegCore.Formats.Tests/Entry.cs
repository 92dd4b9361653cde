using System.Globalization;

namespace MegCore.Formats.Tests;

/// <summary>An entry as a user sees it: by its labels.</summary>
internal sealed record Entry(string Row, string Column, double Value)
{
    public static Entry[] ListOf(ObservedEntries entries) => [.. entries.Values.Select((value, index) =>
        new Entry(entries.RowLabels[entries.Rows[index]], entries.ColumnLabels[entries.Columns[index]], value))];

    /// <summary>Parses the lines "row column value" that a script prints.</summary>
    public static Entry[] Parse(string output) => [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => line.Split(' '))
        .Select(fields => new Entry(fields[0], fields[1], double.Parse(fields[2], CultureInfo.InvariantCulture)))];
}
