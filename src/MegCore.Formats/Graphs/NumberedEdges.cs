using MegCore.Formats.Entries;
using MegCore.Formats.Text;

namespace MegCore.Formats.Graphs;

/// <summary>The edges below a line that declares how many nodes and edges there are.</summary>
internal sealed class NumberedEdges
{
    private readonly Records _records;
    private readonly Numbers _numbers;
    private readonly EntryList _edges;
    private readonly long _headerLine;
    private readonly int _nodeCount;
    private readonly int _declared;
    private bool _isWeighted;
    private long _lineOfZero;
    private long _lineOfLast;

    /// <param name="records">The file, at that line.</param>
    /// <param name="at">The field that holds the number of nodes. The next holds the number of edges.</param>
    public NumberedEdges(Records records, int at)
    {
        (_records, _numbers, _edges, _headerLine) = (records, new(records.Lines), new(records.Lines), records.Line);
        _nodeCount = records.WholeNumber(at, "number of nodes", 1, Limits.DeclaredDimension);
        _declared = records.WholeNumber(at + 1, "number of edges", 0, Limits.Entries);
        if (_nodeCount > Limits.DimensionFor(_declared))
        {
            throw records.Error($"{_nodeCount} nodes are beyond the limit for {_declared} edges; "
                + "list the edges without this line, so that isolated nodes take no room");
        }
    }

    /// <summary>Adds the current record, whose source is in the given field.</summary>
    public void Add(int at)
    {
        _isWeighted |= _edges.Count == 0 && _records.Count > at + 2;
        ReadOnlySpan<string> fields = ["e", "source", "target", "weight"];
        _records.Require(fields[(1 - at)..(_isWeighted ? 4 : 3)]);
        _edges.Add(Node(at), Node(at + 1), _isWeighted ? _numbers.Parse(_records[at + 2], _records.Line) : 1);
    }

    /// <param name="semicolons">Whether they separate the fields.</param>
    public ListedGraph Finish(bool semicolons = false)
    {
        TextLines lines = _records.Lines;
        _numbers.Finish(semicolons);
        if (_edges.Count != _declared && !ListsEachTwice())
        {
            throw lines.Error(lines.Number,
                $"the file ends after {_edges.Count} edges, but line {_headerLine} declares {_declared}");
        }

        if (_lineOfZero > 0 && _lineOfLast > 0)
        {
            throw lines.Error(_lineOfZero, $"there is a node 0, and on line {_lineOfLast} a node {_nodeCount}, "
                + $"but line {_headerLine} declares only {_nodeCount} nodes");
        }

        if (_lineOfZero > 0)
        {
            lines.Notes.Add($"line {_lineOfZero} has a node 0, so the nodes are counted from 0");
            return new(_nodeCount, _edges, _isWeighted) { FirstNumber = 0 };
        }

        CountFromZero(_edges.Rows);
        CountFromZero(_edges.Columns);
        return new(_nodeCount, _edges, _isWeighted);
    }

    private static void CountFromZero(Span<int> nodes)
    {
        foreach (ref int node in nodes)
        {
            node--;
        }
    }

    // Some files count an edge once and list it in both directions.
    private bool ListsEachTwice()
    {
        int size = _nodeCount + 1;
        return _edges.Count == 2L * _declared && _declared == Repeats.Count(Repeats.FirstOfEach(
            [.. _edges.Rows.ToArray().Zip(_edges.Columns.ToArray(), Math.Min)],
            size,
            [.. _edges.Rows.ToArray().Zip(_edges.Columns.ToArray(), Math.Max)],
            size));
    }

    private int Node(int field)
    {
        int node = _records.WholeNumber(field, "node", 0, _nodeCount);
        _lineOfZero = node == 0 && _lineOfZero == 0 ? _records.Line : _lineOfZero;
        _lineOfLast = node == _nodeCount ? _records.Line : _lineOfLast;
        return node;
    }
}
