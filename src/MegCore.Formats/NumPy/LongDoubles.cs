using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace MegCore.Formats.NumPy;

/// <summary>
/// Rounds NumPy's 16-byte floats to doubles. They are 80 bits and 48 of junk from x64, and IEEE's 128 from Arm. The
/// header does not say which, so the bits must.
/// </summary>
internal static class LongDoubles
{
    private const int Size = 16, Bias = 16383, NotFinite = 0x7FFF, WidestExponent = 1100;

    /// <exception cref="FormatException">Neither layout fits, or it is unclear which does.</exception>
    public static void Decode(Span<byte> bytes, Span<double> values)
    {
        bool isX87 = RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.X86;
        bool otherFits = TryDecode(bytes, values, !isX87), otherIsZero = !values.ContainsAnyExcept(0);

        // IEEE's round numbers have zeros where the 80 bits would be.
        if (TryDecode(bytes, values, isX87) ? otherFits && !otherIsZero && !values.ContainsAnyExcept(0)
            : !TryDecode(bytes, values, !isX87) || otherIsZero)
        {
            throw new FormatException(
                "these long doubles are out of range or from another kind of processor; save them as float64");
        }
    }

    private static bool TryDecode(ReadOnlySpan<byte> bytes, Span<double> values, bool isX87)
    {
        for (int index = 0; index < values.Length; index++)
        {
            UInt128 bits = BinaryPrimitives.ReadUInt128LittleEndian(bytes[(index * Size)..]);
            int top = (ushort)(bits >> (isX87 ? 64 : 112)), exponent = top & NotFinite;
            ulong digits = isX87 ? (ulong)bits : (ulong)(bits >> 49) | 1UL << 63;
            bool isZero = isX87 ? exponent == 0 && digits == 0 : bits << 1 == 0;
            if (!isZero && (digits >> 63 == 0 || (exponent != NotFinite && Math.Abs(exponent - Bias) > WidestExponent)))
            {
                return false;
            }

            double size = isZero ? 0
                : exponent == NotFinite && digits << 1 != 0 ? double.NaN
                : Math.ScaleB(digits, exponent - Bias - 63);
            values[index] = top > NotFinite ? -size : size;
        }

        return true;
    }
}
