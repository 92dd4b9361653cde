using System.Buffers;
using System.Text.RegularExpressions;
using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Tables;

/// <summary>Labels must match exactly, so those that a person would read otherwise get a note.</summary>
internal static partial class LabelDoubts
{
    // No-break and zero-width spaces, the soft hyphen, and accents that are characters of their own.
    private static readonly SearchValues<char> Unseen = SearchValues.Create(
        [.. "\u00A0\u202F\u200B\u2060\uFEFF\u00AD", .. Enumerable.Range(0x300, 0x70).Select(code => (char)code)]);

    public static IEnumerable<string> Find(IReadOnlyList<string> labels)
    {
        if (labels.FirstOrDefault(label => label.Length <= 4 && Numbers.IsMissing(label)) is { } mark)
        {
            yield return $"{Quote(mark)} was read as a label; if it stands for a missing one, remove its rows";
        }

        ILookup<string, string> odd = labels.Where(IsOdd).ToLookup(Outline);
        if (odd.Count > 0 && labels.FirstOrDefault(label => !IsOdd(label) && odd.Contains(Outline(label))) is { } twin)
        {
            yield return $"{Quote(twin)} and {Quote(odd[Outline(twin)].First())} were read as two labels; "
                + "the second has an invisible character, or an accent that is stored apart from its letter";
        }
    }

    private static bool IsOdd(string label) => label.AsSpan().ContainsAny(Unseen);

    // Without Unicode's tables, all accented letters count as one.
    private static string Outline(string label) => Invisible().Replace(Accented().Replace(label, "\0"), "")
        .Replace('\u00A0', ' ').Replace('\u202F', ' ');

    [GeneratedRegex(@".[\u0300-\u036F]+|[\u00C0-\u024F\u1E00-\u1FFF]")]
    private static partial Regex Accented();

    [GeneratedRegex(@"[\u200B\u2060\uFEFF\u00AD]")]
    private static partial Regex Invisible();
}
