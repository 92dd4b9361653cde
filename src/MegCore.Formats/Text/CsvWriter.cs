using System.Buffers;
using System.Globalization;
using System.Text;
using MegCore.Formats.Text;

namespace MegCore.Formats;

/// <summary>Writes delimited text in UTF-8, with numbers that read back exactly. Disposing flushes it.</summary>
/// <param name="stream">Where to write. It is left open.</param>
/// <param name="separator">What stands between fields.</param>
internal sealed class CsvWriter(Stream stream, char separator = ',') : IDisposable
{
    // A spreadsheet splits at the separator of its own locale.
    private static readonly SearchValues<char> Dividers = SearchValues.Create(",;|\t\"\r\n");

    private readonly StreamWriter _text = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
    private bool _isInsideRow;

    /// <summary>Adds text to the row, in quotes where a reader might otherwise split, trim or skip it.</summary>
    public void Write(params ReadOnlySpan<string> labels)
    {
        foreach (string label in labels)
        {
            string field = Formulas.Protect(label);
            bool needsQuotes = field.AsSpan().ContainsAny(Dividers) || field.Contains(separator)
                || field.AsSpan().Trim().Length < field.Length || field is ['#' or '%' or '\uFEFF', ..];
            Append(needsQuotes ? $"\"{field.Replace("\"", "\"\"")}\"" : field);
        }
    }

    /// <summary>Adds a number to the row.</summary>
    public void Write(double value)
    {
        Span<char> digits = stackalloc char[32];
        value.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
        Append(digits[..length]);
    }

    /// <summary>Ends the row.</summary>
    public void EndRow()
    {
        _text.Write('\n');
        _isInsideRow = false;
    }

    /// <inheritdoc/>
    public void Dispose() => _text.Dispose();

    private void Append(ReadOnlySpan<char> field)
    {
        if (_isInsideRow)
        {
            _text.Write(separator);
        }

        _text.Write(field);
        _isInsideRow = true;
    }
}
