using System.IO.Hashing;

namespace MegCore.Formats.NumPy;

/// <summary>
/// Reads one share of the rows of a .npy array, and finds the checksum of all of it. It seeks past the other rows
/// where it can, and reads through them if the array is compressed or in Fortran's order.
/// </summary>
internal sealed class NpyShareReader(Stream stream, long length, Share share)
{
    private readonly Crc32 _checksum = new();
    private long _position;

    // The share is runs of bytes with gaps between them: one run in C order, and one for each column in Fortran's.
    private long _runStart, _runLength, _period;
    private byte[]? _discarded;

    public uint Checksum { get; private set; }

    /// <summary>The shape of the whole array, and the values of the share.</summary>
    /// <param name="chooseDecoder">Refuses a type that it cannot decode.</param>
    /// <param name="isVector">Whether a row or a column counts as a vector, whose elements are shared out.</param>
    /// <exception cref="FormatException">The message gives the cause.</exception>
    public NpyArray<T> Read<T>(Func<NpyHeader, ElementDecoder<T>> chooseDecoder, bool isVector)
    {
        var whole = NpyHeader.Read(ReadExactly, length, share.Count);
        if (isVector && whole.Shape.Count(size => size != 1) <= 1)
        {
            whole = whole with { Shape = [(int)whole.Count] };
        }

        (int first, int rows) = share.Of(whole.Shape is [int all, ..] ? all : 1);
        NpyHeader own = whole with { Shape = [rows, .. whole.Shape.Skip(1)] };
        bool isScattered = whole is { FortranOrder: true, Shape.Length: > 1 };
        long rowBytes = whole.ItemSize * (isScattered ? 1 : (whole with { Shape = [.. whole.Shape.Skip(1)] }).Count);
        (_runStart, _runLength) = (_position + (first * rowBytes), rows * rowBytes);
        _period = isScattered ? whole.Shape[0] * rowBytes : 0;

        // The header counts towards the first share, which follows it.
        bool seeks = stream.CanSeek && !isScattered;
        if (seeks && share.Index > 0)
        {
            _checksum.Reset();
            stream.Seek(_runStart - _position, SeekOrigin.Current);
            _position = _runStart;
        }

        T[] values = NpyReader.ReadValues(ReadOwn, own, chooseDecoder);
        DiscardUpTo(seeks ? _position : length);
        Checksum = seeks
            ? (uint)share.Gather(PartialChecksum.TermOf(_checksum, length - _position)).Aggregate((x, y) => x ^ y)
            : _checksum.GetCurrentHashAsUInt32();
        return new(whole.Shape, values);
    }

    private void ReadOwn(Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            _runStart += _position == _runStart + _runLength ? _period : 0;
            DiscardUpTo(_runStart);
            int count = (int)Math.Min(bytes.Length, _runStart + _runLength - _position);
            ReadExactly(bytes[..count]);
            bytes = bytes[count..];
        }
    }

    private void DiscardUpTo(long end)
    {
        while (_position < end)
        {
            _discarded ??= new byte[1 << 16];
            ReadExactly(_discarded.AsSpan(0, (int)Math.Min(_discarded.Length, end - _position)));
        }
    }

    private void ReadExactly(Span<byte> bytes)
    {
        stream.ReadExactly(bytes);
        _checksum.Append(bytes);
        _position += bytes.Length;
    }
}
