using System.IO.Hashing;

namespace MegCore.Formats.NumPy;

/// <summary>The CRC-32 of data that several processes have each read a part of.</summary>
/// <remarks>crc(A‖B) = crc(A)·x^(8·|B|) + crc(B), as polynomials over GF(2) modulo the CRC's own.</remarks>
internal static class PartialChecksum
{
    // The highest bit stands for x⁰.
    private const uint One = 1u << 31, Modulus = 0xEDB88320;

    /// <summary>What a part adds to the checksum of the whole, by exclusive or.</summary>
    public static uint TermOf(Crc32 part, long bytesAfter)
    {
        uint term = part.GetCurrentHashAsUInt32();
        for (uint power = One >> 8; bytesAfter > 0; bytesAfter >>= 1, power = Multiply(power, power))
        {
            term = (bytesAfter & 1) == 0 ? term : Multiply(term, power);
        }

        return term;
    }

    private static uint Multiply(uint left, uint right)
    {
        uint product = 0;
        for (; left != 0; left <<= 1)
        {
            product ^= left >= One ? right : 0;
            right = (right >> 1) ^ ((right & 1) * Modulus);
        }

        return product;
    }
}
