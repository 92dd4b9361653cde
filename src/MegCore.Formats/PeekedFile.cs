using MegCore.Formats.Text;

namespace MegCore.Formats;

/// <summary>An open file, with gzip undone, whose first bytes are known before a reader is chosen for it.</summary>
internal sealed class PeekedFile : IDisposable
{
    private const int HeadBytes = 256;

    private readonly byte[] _head;

    public PeekedFile(string path)
    {
        Path = path;
        Stream opened = TextStream.Open(path, out _, count => StoredBytes += count);
        try
        {
            Stream = TextStream.Peek(opened, out _head, HeadBytes);
        }
        catch (InputException)
        {
            opened.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public ReadOnlySpan<byte> Head => _head;

    /// <summary>The whole content, the head included.</summary>
    public Stream Stream { get; }

    /// <summary>How much has been taken from the disk or the pipe so far, before gzip was undone.</summary>
    public long StoredBytes { get; private set; }

    public void Dispose() => Stream.Dispose();
}
