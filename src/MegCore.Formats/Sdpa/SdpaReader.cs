using System.Runtime.InteropServices;
using MegCore.Formats.Entries;
using MegCore.Formats.Sdpa;
using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats;

/// <summary>Reads a semidefinite program in the SDPA sparse format.</summary>
public sealed class SdpaReader
{
    private readonly TextLines _lines;
    private readonly SdpaFields _fields;
    private readonly SdpaHeader _header;
    private readonly EntryList _entries;
    private readonly List<int> _matrices = [];
    private readonly List<long> _entryLines = [];
    private readonly bool[] _isListed;

    private SdpaReader(TextLines lines)
    {
        (_lines, _fields, _entries) = (lines, new(lines), new(lines));
        _header = SdpaHeader.Read(_fields);
        _isListed = new bool[_header.RightSides.Length + 1];
    }

    /// <summary>Reads a file, or standard input for "-".</summary>
    /// <exception cref="InputException">The file is unreadable, cut short or inconsistent.</exception>
    public static SdpaProblem Read(string path) => TextLines.Read(path, Read);

    internal static SdpaProblem Read(PeekedFile file) => TextLines.Read(file.Path, Read, file.Stream);

    private static SdpaProblem Read(TextLines lines) => new SdpaReader(lines).ReadEntries();

    private SdpaProblem ReadEntries()
    {
        List<char> valueAbove = [];
        while (_fields.MoveNext())
        {
            double value = ReadEntry();
            if (!_lines.IsEnded)
            {
                CheckUnendedValue(_fields[4], value, CollectionsMarshal.AsSpan(valueAbove));
            }

            valueAbove.Clear();
            valueAbove.AddRange(_fields[4]);
        }

        // The format has no count of entries, so this is what shows most files that were cut short.
        if (Array.IndexOf(_isListed, false, 1) is > 0 and int absent)
        {
            throw _fields.Error($"the file ends, but constraint {absent} of {_isListed.Length - 1} has no entry; "
                + "it may have been cut short. If the constraint is meant to be empty, list an entry of 0 for it");
        }

        if (_header.Order > Limits.DimensionFor(_entries.Count))
        {
            throw _lines.Error(
                _header.SizesLine, $"the order {_header.Order} is beyond the limit for {_entries.Count} entries");
        }

        RefuseRepeats();
        return new(
            _header.Order,
            _header.BlockSizes,
            _header.RightSides,
            [.. _matrices],
            _entries.Rows.ToArray(),
            _entries.Columns.ToArray(),
            _entries.Values.ToArray(),
            _lines.Notes);
    }

    private double ReadEntry()
    {
        if (_fields.Count != 5)
        {
            throw _fields.Error($"expected 'matrix block row column value', but found {Quote(_lines.Current.Trim())}");
        }

        int matrix = _fields.WholeNumber(0, "matrix", 0, _header.RightSides.Length);
        int block = _fields.WholeNumber(1, "block", 1, _header.BlockSizes.Length) - 1;
        (int size, int offset) = (_header.BlockSizes[block], _header.Offsets[block] - 1);
        int row = _fields.WholeNumber(2, "row", 1, Math.Abs(size));
        int column = _fields.WholeNumber(3, "column", 1, Math.Abs(size));
        double value = _fields.Number(4, "value");
        _isListed[matrix] = true;
        if (value == 0)
        {
            return value;
        }

        if (size < 0 && row != column)
        {
            throw _fields.Error($"block {block + 1} is diagonal, but the entry is at row {row}, column {column}");
        }

        _entries.Add(offset + Math.Min(row, column), offset + Math.Max(row, column), value);
        _matrices.Add(matrix);
        _entryLines.Add(_lines.Number);
        return value;
    }

    // People leave out the last line end too, so a refusal takes more: 5.0 below 5.0e-01, say.
    private void CheckUnendedValue(ReadOnlySpan<char> text, double value, ReadOnlySpan<char> above)
    {
        if (above.StartsWith(text) && SdpaFields.TryParse(above, out double whole) && whole != value)
        {
            throw _fields.Error($"the file ends in {Quote(text)}, which looks like {Quote(above)} cut short; "
                + "if the value is whole, end the line");
        }

        _lines.Notes.Add($"line {_lines.Number} has no end; check that the file was not cut short at {Quote(text)}");
    }

    // SDPA and CSDP refuse these too. Whether the writer meant a sum or one entry cannot be told.
    private void RefuseRepeats()
    {
        int[] places = Repeats.FirstOfEach(_entries.Rows, _header.Order, _entries.Columns, _header.Order);
        int[] first =
            Repeats.FirstOfEach(CollectionsMarshal.AsSpan(_matrices), _isListed.Length, places, places.Length);
        for (int entry = 0; entry < first.Length; entry++)
        {
            if (first[entry] != entry)
            {
                throw _lines.Error(_entryLines[entry], $"line {_entryLines[first[entry]]} already gives this entry or "
                    + "its mirror image; list each once, in either triangle");
            }
        }
    }
}
