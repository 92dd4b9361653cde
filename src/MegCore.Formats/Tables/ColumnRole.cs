using System.Globalization;
using System.Text.RegularExpressions;
using MegCore.Formats.Text;

namespace MegCore.Formats.Tables;

/// <summary>A column that a reader needs.</summary>
/// <param name="Noun">What it holds, as messages say it: "row label".</param>
/// <param name="Option">The command-line option that chooses it.</param>
/// <param name="Choice">That option's value, if given: a name or a position from 1.</param>
/// <param name="UsualNames">Its usual names, in lower case and with no punctuation.</param>
internal sealed partial record ColumnRole(string Noun, string Option, string? Choice, string[] UsualNames)
{
    /// <summary>Whether a field shows that its line is data, and no header.</summary>
    public Func<string, bool> IsData { get; init; } = Numbers.IsNumber;

    public bool IsUsualName(string name) => UsualNames.Contains(Simplify(name));

    public bool IsChosenName(string name) => string.Equals(name, Choice?.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>The chosen column's index, if the choice is a position within the table.</summary>
    public int? ChosenIndex(int width) =>
        int.TryParse(Choice, CultureInfo.InvariantCulture, out int position) && position >= 1 && position <= width
            ? position - 1
            : null;

    /// <summary>Whether a column only counts or dates the rows, as the index that pandas writes does.</summary>
    public static bool IsBookkeeping(string name) => Bookkeeping().IsMatch(Simplify(name));

    private static string Simplify(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    [GeneratedRegex("^(|unnamed[0-9]+|index|timestamp)$")]
    private static partial Regex Bookkeeping();
}
