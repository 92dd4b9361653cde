namespace MegCore.Formats;

/// <summary>An output file that is replaced whole or not at all. It holds nothing open between calls.</summary>
internal sealed class AtomicFile
{
    private readonly string _path;
    private readonly string _target;

    private AtomicFile(string path, string target) => (_path, _target) = (path, target);

    /// <summary>Checks that the path can be written, and leaves nothing behind.</summary>
    /// <param name="path">The output.</param>
    /// <param name="input">A file that must not be replaced.</param>
    /// <exception cref="InputException">It cannot.</exception>
    public static AtomicFile Create(string path, string? input = null)
    {
        if (path == InputFile.StandardInput)
        {
            throw new InputException("'-'", "cannot be written: name a file, not standard output");
        }

        InputFile.RequireFileName(path);
        try
        {
            // Renaming onto a symbolic link would replace the link instead of the file that it names.
            FileSystemInfo target = InputFile.FollowLinks(path);
            if (File.Exists(input) && InputFile.FollowLinks(input).FullName == target.FullName)
            {
                throw new InputException(path, "cannot be written: this is the input file");
            }

            if (!IsAbsentOrOrdinary(target.FullName))
            {
                throw new InputException(path, "cannot be written: this is a device or a pipe, not an ordinary file");
            }

            var file = new AtomicFile(path, target.FullName);
            File.Create(file.NewTemporaryPath(), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
            return file;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"cannot be written: {InputFile.Explain(fault)}");
        }
    }

    /// <summary>Writes a temporary file beside the target, flushes it to disk and renames it.</summary>
    /// <param name="content">Fills the stream, and leaves it open.</param>
    /// <exception cref="IOException">The disk is full, say. An earlier file is then untouched.</exception>
    public void Write(Action<Stream> content)
    {
        string temporary = NewTemporaryPath();
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(_target))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(_target));
                }

                content(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, _target, overwrite: true);
        }
        catch (Exception fault) when (InputFile.IsWriteFault(fault))
        {
            // The system's message names the temporary file, which the user has never heard of.
            string cause = InputFile.Explain(fault).Replace($" : '{temporary}'", "").Replace(temporary, _path);
            throw new IOException($"{_path}: cannot be written: {cause}", fault);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    // .NET does not tell a file's type. But a pipe cannot seek, and a device has length 0 and cannot be truncated.
    private static bool IsAbsentOrOrdinary(string path)
    {
        try
        {
            using var existing = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
            return existing.CanSeek && (existing.Length > 0 || CanTruncate(existing));
        }
        catch (FileNotFoundException)
        {
            return true;
        }
    }

    private static bool CanTruncate(FileStream empty)
    {
        try
        {
            empty.SetLength(0);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private string NewTemporaryPath() => Path.Combine(Path.GetDirectoryName(_target)!, $".{Guid.NewGuid():N}.tmp");
}
