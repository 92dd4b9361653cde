using static MegCore.Formats.InputException;

namespace MegCore.Formats.Text;

/// <summary>Checks for formats that prescribe what each line holds.</summary>
internal static class FixedRecords
{
    /// <summary>Requires exactly the named fields.</summary>
    public static void Require(this Records records, ReadOnlySpan<string> fields)
    {
        if (records.Fault is not null || records.Count != fields.Length)
        {
            throw records.Error(records.Fault
                ?? $"expected '{string.Join(' ', fields)}', but found {Quote(string.Join(' ', records.ToArray()))}");
        }
    }

    public static int WholeNumber(this Records records, int field, string noun, int least, int most) =>
        records.Lines.WholeNumber(records[field], noun, least, most);

    /// <summary>A whole number within a range, or an error at the current line.</summary>
    public static int WholeNumber(this TextLines lines, ReadOnlySpan<char> text, string noun, int least, int most)
    {
        if (Numbers.TryParseDigits(text, out int quick) && quick >= least && quick <= most)
        {
            return quick;
        }

        // numpy.savetxt writes 7 as 7.000000000000000000e+00. In 7.000 the point may mark thousands.
        return !text.Contains(',') && text is not [.., '.', '0', '0', '0'] && Numbers.TryParse(text, out double value)
            && double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw lines.Error(lines.Number, $"the {noun} {Quote(text)} is not a whole number from {least} to {most}");
    }
}
