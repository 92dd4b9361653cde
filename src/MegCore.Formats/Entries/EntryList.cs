using System.Runtime.InteropServices;
using MegCore.Formats.Text;

namespace MegCore.Formats.Entries;

/// <summary>Gathers entries. It grows with what is really read, never by what a header claims.</summary>
internal sealed class EntryList(TextLines lines, Share? share = null)
{
    private readonly Share _share = share ?? Share.Whole;
    private readonly List<int> _rows = [];
    private readonly List<int> _columns = [];
    private readonly List<double> _values = [];
    private ulong _hash;

    public int Count => _values.Count;

    public Span<int> Rows => CollectionsMarshal.AsSpan(_rows);

    public Span<int> Columns => CollectionsMarshal.AsSpan(_columns);

    public Span<double> Values => CollectionsMarshal.AsSpan(_values);

    public void Add(int row, int column, double value)
    {
        _hash = Share.Mix(Share.Mix(_hash, ((long)row << 32) + column), BitConverter.DoubleToInt64Bits(value));
        if (!_share.Holds(row, column))
        {
            return;
        }

        if (Count == Limits.Entries)
        {
            throw lines.Error(lines.Number, $"there are more entries than the limit of {Limits.Entries}");
        }

        _rows.Add(row);
        _columns.Add(column);
        _values.Add(value);
    }

    public ObservedEntries Finish(string[] rowLabels, string[] columnLabels)
    {
        _share.RequireSameFile(lines.Path, _hash);
        if (_share.Total(Count) == 0)
        {
            throw new InputException(lines.Path, "there are no entries with a value");
        }

        int repeats = Repeats.Count(Repeats.FirstOfEach(Rows, rowLabels.Length, Columns, columnLabels.Length));
        lines.NoteCount(_share.Total(repeats), "repeated pair", "kept; each value counts as an observation");
        return new ObservedEntries(rowLabels, columnLabels, [.. _rows], [.. _columns], [.. _values], lines.Notes);
    }
}
