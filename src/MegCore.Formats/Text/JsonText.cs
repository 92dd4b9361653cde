using System.Text;
using System.Text.Json;

namespace MegCore.Formats.Text;

/// <summary>A cursor over the tokens of a JSON file, whose errors name the line and the column.</summary>
/// <remarks>A copy is a cursor of its own, which can look ahead.</remarks>
internal ref struct JsonText
{
    private readonly string _path;
    private readonly ReadOnlySpan<byte> _bytes;
    private Utf8JsonReader _reader;

    private JsonText(string path, ReadOnlySpan<byte> bytes)
    {
        _path = path;
        _bytes = bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;

        // One level more than the limit lets the message be ours.
        _reader = new(_bytes, new()
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = Limits.JsonDepth + 1,
        });
    }

    public readonly JsonTokenType Token => _reader.TokenType;

    /// <summary>The current name or string, in UTF-8.</summary>
    public readonly ReadOnlySpan<byte> Text => _reader.ValueIsEscaped ? Unescape() : _reader.ValueSpan;

    /// <summary>The current token, for a message.</summary>
    public readonly string Quoted => InputException.Quote(Encoding.UTF8.GetString(_reader.ValueSpan));

    /// <summary>Reads a whole file and checks its syntax. The cursor is on the first token.</summary>
    public static JsonText Open(string path, Stream? opened = null)
    {
        var json = new JsonText(path, ReadAll(path, opened));
        json.CheckSyntax();
        json._reader.Read();
        return json;
    }

    /// <summary>Moves on, and tells whether the enclosing object or list goes on too.</summary>
    public bool MoveNext() => _reader.Read() && Token is not (JsonTokenType.EndObject or JsonTokenType.EndArray);

    /// <summary>Moves to the last token of the current value or member.</summary>
    public void Skip() => _reader.Skip();

    /// <summary>Moves from the start of an object to the value of a member, if it is there.</summary>
    public bool TryEnter(ReadOnlySpan<byte> name)
    {
        bool isFound = false;
        JsonText member = this;
        for (bool isObject = Token == JsonTokenType.StartObject; isObject && member.MoveNext(); member.Skip())
        {
            if (member.Text.SequenceEqual(name))
            {
                this = isFound ? throw member.Error($"{member.Quoted} is given twice") : member;
                isFound = MoveNext();
            }
        }

        return isFound;
    }

    /// <summary>The number of members or elements of the object or list that starts here.</summary>
    public readonly int CountItems()
    {
        int count = 0;
        for (JsonText item = this; item.MoveNext(); item.Skip())
        {
            count++;
        }

        return count;
    }

    /// <summary>The current token, which must be a finite number.</summary>
    public readonly double Number(string what) =>
        Token == JsonTokenType.Number && _reader.TryGetDouble(out double value) && double.IsFinite(value)
            ? value
            : throw Error(Token == JsonTokenType.String
                ? $"{what} must be a number without quotes, not the text {Quoted}"
                : $"{what} must be a finite number, not {Quoted}");

    public readonly InputException Error(string cause) => ErrorAt((int)_reader.TokenStartIndex, cause);

    private static ReadOnlySpan<byte> ReadAll(string path, Stream? opened)
    {
        using Stream stream = opened ?? TextStream.Open(path);
        byte[] bytes = new byte[1 << 16];
        int length = 0;
        while ((length += stream.ReadAtLeast(bytes.AsSpan(length), bytes.Length - length, false)) == bytes.Length)
        {
            Array.Resize(ref bytes, length < Limits.JsonBytes ? 2 * length : throw new InputException(
                path, $"the text reaches the limit of {Limits.JsonBytes >> 30} GiB"));
        }

        return bytes.AsSpan(0, length);
    }

    private readonly void CheckSyntax()
    {
        Utf8JsonReader reader = _reader;
        try
        {
            while (reader.Read())
            {
                if (reader.CurrentDepth >= Limits.JsonDepth)
                {
                    throw ErrorAt((int)reader.TokenStartIndex, $"the nesting is deeper than {Limits.JsonDepth} levels");
                }
            }
        }
        catch (JsonException fault)
        {
            int offset = 0;
            for (long line = 0; line < fault.LineNumber; line++)
            {
                offset += _bytes[offset..].IndexOf((byte)'\n') + 1;
            }

            offset = (int)Math.Min(_bytes.Length, offset + (fault.BytePositionInLine ?? 0));
            ReadOnlySpan<byte> rest = _bytes[offset..].TrimEnd(" \t\r\n"u8);
            string found = InputException.Quote(Encoding.UTF8.GetString(rest[..Math.Min(rest.Length, 20)]));
            throw _bytes.Trim(" \t\r\n"u8).IsEmpty ? new InputException(_path, "the file is empty")
                : rest.IsEmpty ? ErrorAt(offset, "the JSON is cut short")
                : ErrorAt(offset, $"this is not valid JSON at {found}");
        }
    }

    private readonly byte[] Unescape()
    {
        try
        {
            return Encoding.UTF8.GetBytes(_reader.GetString()!);
        }
        catch (InvalidOperationException)
        {
            // Broken Unicode matches no name, with or without its escapes.
            return _reader.ValueSpan.ToArray();
        }
    }

    private readonly InputException ErrorAt(int offset, string cause)
    {
        ReadOnlySpan<byte> before = _bytes[..offset];
        int line = 1 + before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8);
        int column = 1 + Encoding.UTF8.GetCharCount(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]);
        return new(_path, $"line {line}, column {column}", cause);
    }
}
