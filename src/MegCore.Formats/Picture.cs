using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Text;

namespace MegCore.Formats;

/// <summary>A picture in 256 greys, from black at 0 to white at its brightest value.</summary>
internal sealed class Picture
{
    private readonly int _height, _width;
    private readonly byte[] _greys;

    /// <summary>Takes finite values row by row, from the top. A negative one is black.</summary>
    public Picture(int height, int width, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, (long)height * width);
        (_height, _width, _greys) = (height, width, new byte[values.Length]);
        double white = TensorPrimitives.Max(values);
        for (int i = 0; i < values.Length; i++)
        {
            _greys[i] = values[i] > 0 ? (byte)Math.Round(values[i] / white * byte.MaxValue) : default;
        }
    }

    /// <summary>Writes Netpbm's binary grey map.</summary>
    public void WritePgm(Stream stream)
    {
        stream.Write(Encoding.ASCII.GetBytes($"P5\n{_width} {_height}\n255\n"));
        stream.Write(_greys);
    }

    /// <summary>Writes a greyscale PNG.</summary>
    public void WritePng(Stream stream)
    {
        const byte BitDepth = 8, NoFilter = 0;
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            for (int row = 0; row < _height; row++)
            {
                deflater.WriteByte(NoFilter);
                deflater.Write(_greys, row * _width, _width);
            }
        }

        // The four zeros choose greyscale, deflate, the standard filters and no interlacing.
        stream.Write([0x89, .. "PNG\r\n\x1a\n"u8]);
        WriteChunk(stream, "IHDR"u8, [.. BigEndian((uint)_width), .. BigEndian((uint)_height), BitDepth, 0, 0, 0, 0]);
        WriteChunk(stream, "IDAT"u8, packed.ToArray());
        WriteChunk(stream, "IEND"u8, []);
    }

    private static void WriteChunk(Stream stream, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        byte[] body = [.. type, .. data];
        stream.Write(BigEndian((uint)data.Length));
        stream.Write(body);
        stream.Write(BigEndian(Crc32.HashToUInt32(body)));
    }

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
