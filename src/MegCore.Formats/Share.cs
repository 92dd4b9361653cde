namespace MegCore.Formats;

/// <summary>One of several processes that read a file at once, and each keep a part of it.</summary>
/// <param name="Index">This one's number, from 0.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Gather">All call it at once with a number, for everyone's. Some checks need the whole file.</param>
internal sealed record Share(int Index, int Count, Func<long, long[]> Gather)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    public static Share Whole { get; } = new(0, 1, own => [own]);

    /// <summary>Adds a number to a hash, whose high bits are the best.</summary>
    public static ulong Mix(ulong hash, long number) => (hash ^ (hash >> 32) ^ (ulong)number) * Golden;

    /// <summary>This one's range, when rows are split evenly.</summary>
    public (int First, int Count) Of(int rows)
    {
        int first = (int)((long)rows * Index / Count);
        return (first, (int)((long)rows * (Index + 1) / Count) - first);
    }

    /// <summary>Cells are scattered, so crowded rows burden all alike. A repeated cell stays with one.</summary>
    public bool Holds(int row, int column)
    {
        ulong bits = Mix((((ulong)row << 32) | (uint)column) * Golden, 0);
        return (int)(((bits >> 32) * (ulong)Count) >> 32) == Index;
    }

    public long Total(long own) => Gather(own).Sum();

    /// <summary>Each machine may have its own copy, and shares of different ones would pass for one problem.</summary>
    public void RequireSameFile(string path, ulong hash)
    {
        // What is gathered must fit a double.
        if (Gather((long)(hash >> 12)).Distinct().Count() > 1)
        {
            throw new InputException(path, "the ranks' copies of this file differ");
        }
    }
}
