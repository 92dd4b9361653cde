namespace MegCore.Formats;

/// <summary>The sizes beyond which a file is refused. docs/formats.md states each of them.</summary>
internal static class Limits
{
    public const int LineBytes = 16 << 20;
    public const int PreviewBytes = 64 << 20;
    public const int QuotedFieldCharacters = 1 << 20;
    public const int Entries = 1_000_000_000;
    public const int DeclaredDimension = 20_000_000;
    public const int ArrayElements = 2_000_000_000;
    public const int ArrayHeaderBytes = 1 << 16;
    public const int JsonBytes = 1 << 30;
    public const int JsonDepth = 64;
    public const int Qubits = 14;
    public const int MatNameBytes = 1 << 20;
    public const int MatAxes = 64;
    public const int MatDepth = 64;

    /// <summary>Deflate spends at least two bits on a run of 258 bytes.</summary>
    public const int GreatestCompression = 1032;

    /// <summary>Each row or node takes memory, so without this a short file could claim gigabytes.</summary>
    public static long DimensionFor(long entries) => 1_000_000 + (10 * entries);

    /// <summary>The same for a matrix that is held in full.</summary>
    public static long CellsFor(long entries) => Math.Min(Entries, 10_000_000 + (1000 * entries));

    /// <summary>What the compressed variables of a .mat file may expand to.</summary>
    public static long InflatedBytesFor(long storedBytes) => (16 << 20) + (GreatestCompression * storedBytes);
}
