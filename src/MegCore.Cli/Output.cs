using System.Text;
using System.Text.Json.Nodes;
using MegCore.Formats;

namespace MegCore.Cli;

/// <summary>The two forms in which results go to standard output.</summary>
internal static class Output
{
    public static void PrintJson(JsonObject json) => PrintLine(json.ToJsonString());

    /// <summary>Remarks go to standard error, so that the result can be piped.</summary>
    public static void PrintNotes(params IEnumerable<string> notes)
    {
        foreach (string note in notes)
        {
            PrintRemark($"note: {note}");
        }
    }

    public static void PrintTable(IReadOnlyList<(string Label, string Value)> rows)
    {
        int width = rows.Max(row => row.Label.Length) + 2;
        PrintLine(string.Join(Environment.NewLine, rows.Select(row => row.Label.PadRight(width) + row.Value)));
    }

    /// <summary>A line on standard error.</summary>
    public static void PrintRemark(string line)
    {
        try
        {
            Console.Error.WriteLine(line);
        }
        catch (Exception fault) when (InputFile.IsWriteFault(fault))
        {
            // A full log must not cost the solve, and there is nowhere left to complain.
        }
    }

    private static void PrintLine(string line)
    {
        using var output = new StandardOutput();
        output.Write(Encoding.UTF8.GetBytes(line + Environment.NewLine));
    }
}
