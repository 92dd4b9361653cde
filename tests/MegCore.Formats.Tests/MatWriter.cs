using System.IO.Compression;
using System.Text;

namespace MegCore.Formats.Tests;

/// <summary>Builds level 5 files in ways that SciPy does not: big-endian, narrowly stored, or unsound.</summary>
internal sealed class MatWriter(bool isBigEndian = false, bool compresses = false)
{
    public const int Int8 = 1, Int32 = 5, Double = 9;

    public static readonly int[] Types = [1, 2, 3, 4, 5, 6, 7, 9, 12, 13];

    public byte[] File(params byte[][] variables) =>
    [
        .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), .. Number(4, 0x100), .. Number(4, 0x4D49),
        .. variables.SelectMany(variable => compresses ? Compress(variable) : variable),
    ];

    public byte[] Dense(string name, int[] shape, double[] values, int type = Double) =>
        Array(6, name, shape, Numbers(type, values));

    public byte[] Sparse(string name, int[] shape, double[] rows, double[] starts, double[] values) =>
        Array(5, name, shape, Numbers(Int32, rows), Numbers(Int32, starts), Numbers(Double, values));

    public byte[] Struct(string name, params (string Name, byte[] Array)[] fields) => Array(2, name, [1, 1],
    [
        Numbers(Int32, 8),
        Element(Int8, Encoding.ASCII.GetBytes(string.Concat(fields.Select(field => field.Name.PadRight(8, '\0'))))),
        .. fields.Select(field => field.Array),
    ]);

    public byte[] Array(int flags, string name, int[] shape, params byte[][] parts) => Element(14,
    [
        .. Numbers(6, flags, 0), .. Numbers(Int32, [.. shape.Select(length => (double)length)]),
        .. Element(Int8, Encoding.ASCII.GetBytes(name)), .. parts.SelectMany(part => part),
    ]);

    public byte[] Numbers(int type, params double[] values) =>
        Element(type, [.. values.SelectMany(value => Number(type, value))]);

    public byte[] Element(int type, byte[] data) => data.Length is > 0 and <= 4
        ? [.. Number(6, (data.Length << 16) + type), .. data, .. new byte[4 - data.Length]]
        : [.. Tag(type, data.Length), .. data, .. new byte[-data.Length & 7]];

    public byte[] Tag(int type, long length) => [.. Number(6, type), .. Number(6, length)];

    /// <summary>Two constraints on a free variable, a nonnegative one and a block of order 2.</summary>
    public byte[] Program() => File(
        Sparse("At", [6, 2], [0, 3, 1, 2, 5], [0, 2, 5], [1, 2, 3, 4, 5]),
        Dense("b", [2, 1], [1, 2], Int8),
        Array(4, "title", [1, 2], Element(16, [.. "ab"u8])),
        Dense("c", [1, 6], [1, 0, 2, 3, 3, 4]),
        Struct("K", ("f", Dense("", [1, 1], [1])), ("l", Dense("", [1, 1], [1], Int8)), ("q", Tag(14, 0)),
            ("s", Dense("", [1, 1], [2], Int32))));

    private byte[] Compress(byte[] variable)
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            zlib.Write(variable);
        }

        return [.. Tag(15, packed.Length), .. packed.ToArray()];
    }

    private byte[] Number(int type, double value)
    {
        byte[] bytes = type switch
        {
            7 => BitConverter.GetBytes((float)value),
            Double => BitConverter.GetBytes(value),
            _ => BitConverter.GetBytes((long)value)[..(type > Double ? 8 : 1 << ((type - 1) / 2))],
        };
        return isBigEndian ? [.. bytes.Reverse()] : bytes;
    }
}
