namespace MegCore.Formats.Text;

/// <summary>
/// A spreadsheet computes a field that begins with =, +, - or @, even in quotes, unless an apostrophe comes first. So
/// such a label is written with one more apostrophe, and read with one fewer.
/// </summary>
internal static class Formulas
{
    public static string Protect(string label) => LooksLikeOne(label) ? $"'{label}" : label;

    public static bool IsProtected(ReadOnlySpan<char> field) => field is ['\'', ..] && LooksLikeOne(field);

    private static bool LooksLikeOne(ReadOnlySpan<char> label) => label.TrimStart("' \t\r\n") switch
    {
        ['-', ..] text => !(Numbers.TryParse(text, out double value) && double.IsFinite(value)),
        ['=' or '+' or '@', ..] => true,
        _ => false,
    };
}
