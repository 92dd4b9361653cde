using System.Globalization;
using MegCore.Formats.Entries;
using MegCore.Formats.Text;

namespace MegCore.Formats.Graphs;

/// <summary>Reads a line 'nodes edges' and the edges below it, and tells that line from a first edge.</summary>
internal static class GsetFile
{
    /// <summary>Whether two numbers stand above a line of three, as they cannot in an edge list.</summary>
    public static bool IsExpected(TextLines lines) => lines.Preview(() =>
    {
        var records = new Records(lines, SeparatorOf(lines));
        return MoveNext(records) && IsHeader(records) && MoveNext(records) && records.Count == 3
            && !records[2].IsEmpty;
    });

    public static ListedGraph Read(TextLines lines)
    {
        string separator = SeparatorOf(lines);
        var records = new Records(lines, separator);
        if (!MoveNext(records))
        {
            throw new InputException(lines.Path, "the file is empty");
        }

        if (!IsHeader(records))
        {
            throw records.Error($"expected 'nodes edges', but found {InputException.Quote(lines.Current.Trim())}");
        }

        var edges = new NumberedEdges(records, 0);
        while (MoveNext(records))
        {
            edges.Add(0);
        }

        return edges.Finish(semicolons: separator == ";");
    }

    /// <summary>
    /// Without weights the header looks like an edge, and only the whole file tells: it is one if it counts the lines
    /// below, and no node there is beyond it.
    /// </summary>
    public static ListedGraph Reconsider(TextLines lines, ListedGraph graph, long line)
    {
        int[] numbers = Array.ConvertAll(graph.Labels!, label => Numbers.TryParseDigits(label, out int x) ? x : -1);
        Span<int> sources = graph.Edges.Rows, targets = graph.Edges.Columns;
        long Claim(int node) => long.TryParse(graph.Labels![node], NumberStyles.None, null, out long x) ? x : -1;
        (long nodes, long declared, int listed) = (Claim(sources[0]), Claim(targets[0]), sources.Length - 1);
        (int least, int most) = (1, 0);
        for (int edge = 1; edge <= listed; edge++)
        {
            (int source, int target) = (numbers[sources[edge]], numbers[targets[edge]]);
            (least, most) = (Math.Min(least, Math.Min(source, target)), Math.Max(most, Math.Max(source, target)));
        }

        if (nodes < 1 || declared < 0 || (listed == 0 && declared > 0))
        {
            return graph;
        }

        string meaning = $"'{nodes} {declared}'", mend = "give --format gset or --format edges";
        bool countsNodes = least >= 0 && most - least < nodes;
        if (!countsNodes || (declared != listed && declared < nodes))
        {
            if (countsNodes || declared == listed)
            {
                lines.Notes.Add($"{meaning} on line {line} was read as an edge, since the lines below do not fit it "
                    + "as the numbers of nodes and edges");
            }

            return graph;
        }

        if (declared != listed || (declared < nodes && declared > 0)
            || nodes > Math.Min(Limits.DeclaredDimension, Limits.DimensionFor(listed)))
        {
            throw lines.Error(line, $"{meaning} may be an edge, or the numbers of nodes and edges"
                + $"{(declared == listed ? "" : $" of a file that has {listed} edges instead")}; {mend}");
        }

        lines.Notes.Add(
            $"{meaning} on line {line} was read as the numbers of nodes and edges; for an edge, give --format edges");
        var edges = new EntryList(lines);
        for (int edge = 1; edge <= listed; edge++)
        {
            edges.Add(numbers[sources[edge]] - least, numbers[targets[edge]] - least, 1);
        }

        return new((int)nodes, edges, IsWeighted: false) { FirstNumber = least };
    }

    private static string SeparatorOf(TextLines lines) => lines.Preview(() =>
        !MoveNext(new Records(lines, Records.Blanks)) ? Records.Blanks
        : lines.Current.Contains(';') ? ";"
        : lines.Current.Contains(',') ? ","
        : Records.Blanks);

    // A spreadsheet pads the header to the width of the edges.
    private static bool IsHeader(Records records) =>
        (records.Count == 2 || (records.Count == 3 && records[2].IsEmpty))
        && Numbers.TryParse(records[0], out _) && Numbers.TryParse(records[1], out _);

    // No node's number begins with these marks, so unlike in a table they need no blank after them.
    private static bool MoveNext(Records records)
    {
        while (records.MoveNext('#'))
        {
            if (!records[0].StartsWith('%'))
            {
                return true;
            }
        }

        return false;
    }
}
