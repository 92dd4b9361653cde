using System.Globalization;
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
        int.TryParse(records[field], CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
            ? value
            : throw records.Error($"the {noun} {Quote(records[field])} is not a whole number from {least} to {most}");
}
