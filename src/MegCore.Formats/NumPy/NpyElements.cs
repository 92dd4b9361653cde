using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace MegCore.Formats.NumPy;

/// <summary>Turns the bytes of some elements into values. It may overwrite the bytes.</summary>
internal delegate void ElementDecoder<T>(Span<byte> bytes, Span<T> values);

/// <summary>Chooses the decoder for an element type, or throws <see cref="FormatException"/> with the cause.</summary>
internal static class NpyElements
{
    public static ElementDecoder<double> Reals(NpyHeader header)
    {
        if (header.Kind == 'c')
        {
            return RealParts(Complexes(header));
        }

        ElementDecoder<double> widen = header.Type[1..] switch
        {
            "f16" => LongDoubles.Decode,
            "f8" => (bytes, values) => bytes.CopyTo(MemoryMarshal.AsBytes(values)),
            "f4" => Widen<float>,
            "f2" => Widen<Half>,
            "i8" => Widen<long>,
            "i4" => Widen<int>,
            "i2" => Widen<short>,
            "i1" => Widen<sbyte>,
            "u8" => Widen<ulong>,
            "u4" => Widen<uint>,
            "u2" => Widen<ushort>,
            "u1" or "b1" => Widen<byte>,
            ['U' or 'S', ..] => throw new FormatException("the array holds strings, but numbers are needed"),
            _ => throw NotPortable(header, "float64"),
        };
        int size = header.ItemSize;
        return header.IsBigEndian != BitConverter.IsLittleEndian ? widen : SwapAndWiden;

        void SwapAndWiden(Span<byte> bytes, Span<double> values)
        {
            for (int start = 0; start < bytes.Length; start += size)
            {
                bytes.Slice(start, size).Reverse();
            }

            widen(bytes, values);
        }
    }

    public static ElementDecoder<Complex> Complexes(NpyHeader header)
    {
        if (header.Type is [char order, 'c', .. "8" or "16" or "32"])
        {
            ElementDecoder<double> parts = Reals(header with { Type = $"{order}f{header.ItemSize / 2}" });
            return (bytes, values) => parts(bytes, MemoryMarshal.Cast<Complex, double>(values));
        }

        ElementDecoder<double> reals = header.Kind != 'c' ? Reals(header) : throw NotPortable(header, "complex128");
        return (bytes, values) =>
        {
            // The reals land in the first half, and spread out from the end so that none is overwritten unread.
            Span<double> packed = MemoryMarshal.Cast<Complex, double>(values)[..values.Length];
            reals(bytes, packed);
            for (int index = values.Length - 1; index >= 0; index--)
            {
                values[index] = packed[index];
            }
        };
    }

    public static ElementDecoder<string> Strings(NpyHeader header)
    {
        Encoding encoding = header.Kind switch
        {
            'U' => new UTF32Encoding(header.IsBigEndian, byteOrderMark: false, throwOnInvalidCharacters: true),
            'S' => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true),
            _ => throw new FormatException("the array holds numbers, but strings are needed"),
        };
        int size = header.ItemSize;
        return (bytes, values) =>
        {
            try
            {
                for (int index = 0; index < values.Length; index++)
                {
                    values[index] = encoding.GetString(bytes.Slice(index * size, size)).TrimEnd('\0');
                }
            }
            catch (DecoderFallbackException)
            {
                throw new FormatException($"a string is not valid {encoding.WebName.ToUpperInvariant()}");
            }
        };
    }

    private static ElementDecoder<double> RealParts(ElementDecoder<Complex> decode)
    {
        Complex[] piece = [];
        return (bytes, values) =>
        {
            piece = piece.Length == values.Length ? piece : new Complex[values.Length];
            decode(bytes, piece);
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = piece[index].Imaginary == 0
                    ? piece[index].Real
                    : throw new FormatException("the array is complex, but real numbers are needed");
            }
        };
    }

    private static FormatException NotPortable(NpyHeader header, string substitute) =>
        new($"the element type '{header.Type}' is not portable; save it as {substitute}");

    private static void Widen<T>(Span<byte> bytes, Span<double> values)
        where T : struct, INumberBase<T>
    {
        Span<T> elements = MemoryMarshal.Cast<byte, T>(bytes);
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = double.CreateTruncating(elements[index]);
        }
    }
}
