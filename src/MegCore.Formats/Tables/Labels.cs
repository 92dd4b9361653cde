using System.Globalization;
using System.Runtime.InteropServices;
using MegCore.Formats.Text;

namespace MegCore.Formats.Tables;

/// <summary>Numbers labels in order of first appearance, and makes a string only for a new one.</summary>
internal sealed class Labels
{
    private const int MostDigitsInTable = 7;

    private readonly List<string> _labels = [];
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _ofText =
        new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();

    // Most labels are small numbers, for which a table takes one cache miss where hashing takes three.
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

    public string[] ToArray() => [.. _labels];

    // Counts from 1, and is 0 for a new label.
    private ref int PlaceOf(ReadOnlySpan<char> label)
    {
        if (label.Length > MostDigitsInTable || label is ['0', _, ..] || !Numbers.TryParseDigits(label, out int number))
        {
            return ref CollectionsMarshal.GetValueRefOrAddDefault(_ofText, label, out _);
        }

        if (number >= _ofNumber.Length)
        {
            Array.Resize(ref _ofNumber, 2 * (number + 1));
        }

        return ref _ofNumber[number];
    }
}
