using MegCore.Formats.Text;

namespace MegCore.Formats.Entries;

/// <summary>Gathers entries. It grows with what is really read, never by what a header claims.</summary>
internal sealed class EntryList(TextLines lines)
{
    private readonly List<int> _rows = [];
    private readonly List<int> _columns = [];
    private readonly List<double> _values = [];

    public void Add(int row, int column, double value)
    {
        if (_values.Count == Limits.Entries)
        {
            throw lines.Error(lines.Number, $"there are more entries than the limit of {Limits.Entries}");
        }

        _rows.Add(row);
        _columns.Add(column);
        _values.Add(value);
    }

    public ObservedEntries Finish(string[] rowLabels, string[] columnLabels)
    {
        if (_values.Count == 0)
        {
            throw new InputException(lines.Path, "there are no entries with a value");
        }

        int repeats = CountRepeats(rowLabels.Length, columnLabels.Length);
        lines.NoteCount(repeats, "repeated pair", "kept; each value counts as an observation");
        return new ObservedEntries(rowLabels, columnLabels, [.. _rows], [.. _columns], [.. _values], lines.Notes);
    }

    // Chains each row's entries together, then walks row by row and marks each column with the row that last had it.
    // Both count from 1, which leaves 0 for "none".
    private int CountRepeats(int rowCount, int columnCount)
    {
        int[] lastOfRow = new int[rowCount];
        int[] previous = new int[_rows.Count];
        for (int entry = 0; entry < previous.Length; entry++)
        {
            previous[entry] = lastOfRow[_rows[entry]];
            lastOfRow[_rows[entry]] = entry + 1;
        }

        int[] marks = new int[columnCount];
        int repeats = 0;
        for (int row = 1; row <= rowCount; row++)
        {
            for (int entry = lastOfRow[row - 1]; entry > 0; entry = previous[entry - 1])
            {
                ref int mark = ref marks[_columns[entry - 1]];
                repeats += mark == row ? 1 : 0;
                mark = row;
            }
        }

        return repeats;
    }
}
