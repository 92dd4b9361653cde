using System.Text.Json.Nodes;

namespace MegCore.Cli;

/// <summary>The two forms in which results go to standard output.</summary>
internal static class Output
{
    public static void PrintJson(JsonObject json) => Console.WriteLine(json.ToJsonString());

    /// <summary>Remarks go to standard error, so that the result can be piped.</summary>
    public static void PrintNotes(params IEnumerable<string> notes)
    {
        foreach (string note in notes)
        {
            Console.Error.WriteLine($"note: {note}");
        }
    }

    public static void PrintTable(IReadOnlyList<(string Label, string Value)> rows)
    {
        int width = rows.Max(row => row.Label.Length) + 2;
        Console.WriteLine(string.Join(Environment.NewLine, rows.Select(row => row.Label.PadRight(width) + row.Value)));
    }
}
