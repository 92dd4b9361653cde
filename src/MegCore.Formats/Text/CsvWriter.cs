using System.Globalization;
using System.Text;

namespace MegCore.Formats;

/// <summary>Writes delimited text in UTF-8, with numbers that read back exactly. Disposing flushes it.</summary>
/// <param name="stream">Where to write. It is left open.</param>
/// <param name="separator">What stands between fields.</param>
internal sealed class CsvWriter(Stream stream, char separator = ',') : IDisposable
{
    private readonly StreamWriter _text = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
    private bool _isInsideRow;

    /// <summary>Adds fields to the row, in quotes where a reader would otherwise split, trim or skip them.</summary>
    public void Write(params ReadOnlySpan<string> fields)
    {
        foreach (string field in fields)
        {
            bool needsQuotes = field.AsSpan().ContainsAny([separator, '"', '\r', '\n'])
                || field.AsSpan().Trim().Length < field.Length || field is ['#' or '%', ..];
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
