using System.Globalization;
using MegCore.Formats.Text;

namespace MegCore.Formats.Tables;

/// <summary>Numbers labels in order of first appearance, and makes a string only for a new one.</summary>
internal sealed class Labels(TextLines lines)
{
    private const int MostDigitsInTable = 7;

    private readonly List<string> _labels = [];
    private readonly LabelTable _ofText = new();

    // Most labels are small numbers, which need no hash and a quarter of the room.
    private int[] _ofNumber = [];

    /// <summary>The labels of things that a file only numbers.</summary>
    public static string[] Counting(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(label => label.ToString(CultureInfo.InvariantCulture))];

    public int IndexOf(ReadOnlySpan<char> label)
    {
        ref int place = ref PlaceOf(label);
        if (place == 0)
        {
            _labels.Add(label.ToString());
            place = _labels.Count;
        }

        return place - 1;
    }

    /// <summary>All the labels. Doubtful ones get a note.</summary>
    public string[] Finish()
    {
        lines.Notes.AddRange(LabelDoubts.Find(_labels));
        return [.. _labels];
    }

    // Counts from 1, and is 0 for a new label.
    private ref int PlaceOf(ReadOnlySpan<char> label)
    {
        if (label.Length > MostDigitsInTable || label is ['0', _, ..] || !Numbers.TryParseDigits(label, out int number))
        {
            return ref _ofText[label];
        }

        if (number >= _ofNumber.Length)
        {
            Array.Resize(ref _ofNumber, 2 * (number + 1));
        }

        return ref _ofNumber[number];
    }
}
