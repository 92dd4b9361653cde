using MegCore.Formats.Entries;
using MegCore.Formats.Text;

namespace MegCore.Formats;

/// <summary>Reads the observed entries of a matrix from delimited text or Matrix Market.</summary>
public static class EntriesReader
{
    /// <summary>Reads a file, or standard input for "-". The content tells the format.</summary>
    /// <exception cref="InputException">The file is unreadable, malformed or ambiguous, or has no entries.</exception>
    public static ObservedEntries Read(string path, ColumnNames? names = null)
    {
        var noChoice = new ColumnNames(null, null, null);
        names ??= noChoice;
        using var lines = new TextLines(path);
        if (!MatrixMarketHeader.IsExpected(lines))
        {
            return DelimitedEntries.Read(lines, names);
        }

        return names == noChoice
            ? MatrixMarketEntries.Read(lines)
            : throw new InputException(path, "this is a Matrix Market file, whose columns cannot be chosen");
    }
}
