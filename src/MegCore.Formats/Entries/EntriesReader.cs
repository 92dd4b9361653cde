using MegCore.Formats.Entries;
using MegCore.Formats.Text;

namespace MegCore.Formats;

/// <summary>Reads the observed entries of a matrix from delimited text or Matrix Market.</summary>
public static class EntriesReader
{
    private static readonly ColumnNames NoChoice = new(null, null, null);

    /// <summary>Reads a file, or standard input for "-". The content tells the format.</summary>
    /// <exception cref="InputException">The file is unreadable, malformed or ambiguous, or has no entries.</exception>
    public static ObservedEntries Read(string path, ColumnNames? names = null)
    {
        try
        {
            return ReadEither(path, names ?? NoChoice);
        }
        catch (OutOfMemoryException fault)
        {
            throw new InputException(path, InputFile.Explain(fault));
        }
    }

    private static ObservedEntries ReadEither(string path, ColumnNames names)
    {
        using var lines = new TextLines(path);
        if (!MatrixMarketHeader.IsExpected(lines))
        {
            return DelimitedEntries.Read(lines, names);
        }

        return names == NoChoice
            ? MatrixMarketEntries.Read(lines)
            : throw new InputException(path, "this is a Matrix Market file, whose columns cannot be chosen");
    }
}
