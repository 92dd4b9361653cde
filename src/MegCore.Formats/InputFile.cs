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
            // A spreadsheet that has the file open must not keep us out, nor on Windows a solve that is replacing it.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, Explain(fault));
        }
    }

    /// <summary>Reads a pipe to its end and closes it, so that its bytes can be read in any order.</summary>
    public static MemoryStream InMemory(string path, Stream pipe)
    {
        try
        {
            var copy = new MemoryStream();
            pipe.CopyTo(copy);
            pipe.Dispose();
            copy.Position = 0;
            return copy;
        }
        catch (Exception fault) when (fault is IOException or OutOfMemoryException)
        {
            throw new InputException(path, "the stream failed or is too long to hold; name an unpacked file instead");
        }
    }

    /// <summary>Does not open the path, which may block. Unopened, a named pipe looks like an empty file.</summary>
    public static bool IsPipeOrEmpty(string path) =>
        path is StandardInput or "/dev/stdin" || Path.GetDirectoryName(path) is "/dev/fd" or "/proc/self/fd"
        || (File.Exists(path) && FollowLinks(path) is FileInfo { Exists: true, Length: 0 });

    public static FileSystemInfo FollowLinks(string path)
    {
        var named = new FileInfo(path);
        return named.LinkTarget is null ? named : named.ResolveLinkTarget(true)!;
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

    /// <summary>Whether a write was refused. .NET reports a file that grows too large as an argument's fault.</summary>
    public static bool IsWriteFault(Exception fault) =>
        fault is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    public static string Explain(Exception fault) => fault switch
    {
        FileNotFoundException => "the file does not exist",
        DirectoryNotFoundException => "the file's folder does not exist",
        UnauthorizedAccessException => "permission is denied",
        InvalidDataException => "the compressed data is damaged or cut short",
        EndOfStreamException => "the data is cut short",
        ArgumentOutOfRangeException => "the file would pass the system's limit on the size of a file",
        PathTooLongException => "the name is too long",
        OutOfMemoryException =>
            $"the data does not fit in the {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20} MiB of memory",
        _ => fault.Message,
    };
}
