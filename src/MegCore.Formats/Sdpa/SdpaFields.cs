using System.Globalization;
using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Sdpa;

/// <summary>The fields of an SDPA file, line by line. Punctuation counts as blanks, and comments are skipped.</summary>
internal sealed class SdpaFields(TextLines lines)
{
    private const int LongestFortranNumber = 64;

    private readonly HashSet<string> _sections = [];
    private (int Start, int Length)[] _fields = new (int, int)[16];

    public TextLines Lines => lines;

    public int Count { get; private set; }

    public ReadOnlySpan<char> this[int field] => lines.Current.Slice(_fields[field].Start, _fields[field].Length);

    /// <summary>Moves to the next line that has a field.</summary>
    public bool MoveNext()
    {
        Count = 0;
        while (Count == 0 && lines.MoveNext())
        {
            Split(lines.Current);
            if (Count == 0)
            {
                NoteSection("*INTEGER", "that some multipliers be integers");
                NoteSection("*RANK1", "that some blocks of the dual matrix have rank one");
            }
        }

        return Count > 0;
    }

    public bool IsNumber(int field) => TryParse(this[field], out _);

    public int WholeNumber(int field, string noun, int least, int most) =>
        lines.WholeNumber(this[field], noun, least, most);

    public double Number(int field, string noun) => TryParse(this[field], out double value) && double.IsFinite(value)
        ? value
        : throw Error($"the {noun} {Quote(this[field])} is not a finite number");

    public InputException Error(string cause) => lines.Error(lines.Number, cause);

    public static bool TryParse(ReadOnlySpan<char> text, out double value) =>
        Numbers.TryParse(text, out value) || TryParseFortran(text, out value);

    // Fortran writes 1.5D+03, and drops the letter from 1.5-100 to make room for a third digit.
    private static bool TryParseFortran(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        int letter = text.IndexOfAny('D', 'd');
        bool lacksLetter = letter < 0 && text is [_, .., '+' or '-', _, _, _] && text.Contains('.');
        if (text.Length > LongestFortranNumber || (letter < 0 && !lacksLetter))
        {
            return false;
        }

        string usual = lacksLetter ? $"{text[..^4]}e{text[^4..]}" : $"{text[..letter]}e{text[(letter + 1)..]}";
        return double.TryParse(usual, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    private static bool IsBlank(char letter) => letter is ',' or '(' or ')' or '{' or '}' || char.IsWhiteSpace(letter);

    // SCIP-SDP's extensions are written as comments, but without them the program is another one.
    private void NoteSection(string name, string demand)
    {
        if (lines.Current.TrimStart().StartsWith(name) && _sections.Add(name))
        {
            lines.Notes.Add($"the {name} section on line {lines.Number} asks {demand}; "
                + "that is left out, so the relaxation is solved");
        }
    }

    private void Split(ReadOnlySpan<char> line)
    {
        for (int end = 0; end < line.Length; end++)
        {
            int start = end;
            while (end < line.Length && !IsBlank(line[end]) && line[end] != '=')
            {
                end++;
            }

            if (line[start] is '"' or '*' or '#' or '%')
            {
                return;
            }

            if (end > start)
            {
                Add(start, end - start);
            }

            // As in "3 = mDIM".
            if (end < line.Length && line[end] == '=')
            {
                return;
            }
        }
    }

    private void Add(int start, int length)
    {
        if (Count == _fields.Length)
        {
            Array.Resize(ref _fields, 2 * Count);
        }

        _fields[Count++] = (start, length);
    }
}
