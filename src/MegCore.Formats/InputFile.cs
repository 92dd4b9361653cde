namespace MegCore.Formats;

/// <summary>Opens what the user named, and puts the system's refusals into plain words.</summary>
internal static class InputFile
{
    public const string StandardInput = "-";

    public static Stream Open(string path)
    {
        if (path == StandardInput)
        {
            return Console.OpenStandardInput();
        }

        RequireFileName(path);
        try
        {
            // A spreadsheet that has the file open must not keep us out.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, Explain(fault));
        }
    }

    public static void RequireFileName(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0'))
        {
            throw new InputException(path, "this is not a file name");
        }

        if (Directory.Exists(path))
        {
            throw new InputException(path, "this is a folder, not a file");
        }
    }

    public static string Explain(Exception fault) => fault switch
    {
        FileNotFoundException => "the file does not exist",
        DirectoryNotFoundException => "the file's folder does not exist",
        UnauthorizedAccessException => "permission is denied",
        InvalidDataException => "the compressed data is damaged or cut short",
        EndOfStreamException => "the data is cut short",
        PathTooLongException => "the name is too long",
        OutOfMemoryException =>
            $"the data does not fit in the {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20} MiB of memory",
        _ => fault.Message,
    };
}
