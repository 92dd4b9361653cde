using MegCore.Formats;
using Microsoft.Win32.SafeHandles;

namespace MegCore.Cli;

/// <summary>Standard output, whose every failure is an <see cref="IOException"/> that names it.</summary>
/// <remarks>The console's stream hides a closed pipe, and a command would then work on for nobody.</remarks>
internal sealed class StandardOutput : Stream
{
    // A pipe takes this many bytes whole or not at all.
    private const int AtomicBytes = 4096, BrokenPipe = 32;

    private readonly Stream _console = Console.OpenStandardOutput();
    private readonly FileStream? _pipe = OpenPipe();

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            for (int done = 0; done < count; done += AtomicBytes)
            {
                WritePiece(buffer.AsSpan(offset + done, Math.Min(AtomicBytes, count - done)));
            }
        }
        catch (Exception fault) when (InputFile.IsWriteFault(fault))
        {
            throw new IOException($"standard output: cannot be written: {InputFile.Explain(fault)}", fault);
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _console.Dispose();
        _pipe?.Dispose();
        base.Dispose(disposing);
    }

    // In a file, a FileStream would keep an offset of its own and write over the shell's other output.
    private static FileStream? OpenPipe() => !OperatingSystem.IsWindows() && Console.IsOutputRedirected
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, 0) is { CanSeek: false } pipe
        ? pipe
        : null;

    private void WritePiece(ReadOnlySpan<byte> piece)
    {
        try
        {
            (_pipe ?? _console).Write(piece);
        }
        catch (IOException fault) when (_pipe is not null && fault.HResult != BrokenPipe)
        {
            // Only the console waits for a full pipe that was opened not to block.
            _console.Write(piece);
        }
    }
}
