namespace MegCore.Formats.Entries;

/// <summary>Finds the pairs that a list holds more than once, in linear time.</summary>
internal static class Repeats
{
    /// <summary>For each pair, the index of the first that equals it, which is its own unless it is a repeat.</summary>
    public static int[] FirstOfEach(ReadOnlySpan<int> rows, int rowCount, ReadOnlySpan<int> columns, int columnCount)
    {
        // Chains each row's pairs together, then walks row by row and marks each column with the pair that first had
        // it. Both count from 1, which leaves 0 for "none". A link is overwritten by the answer once it is followed.
        int[] heads = new int[rowCount], links = new int[rows.Length];
        for (int pair = rows.Length - 1; pair >= 0; pair--)
        {
            (links[pair], heads[rows[pair]]) = (heads[rows[pair]], pair + 1);
        }

        var marks = new (int Row, int Pair)[columnCount];
        for (int row = 1; row <= rowCount; row++)
        {
            for (int next = heads[row - 1]; next > 0;)
            {
                int pair = next - 1;
                ref (int Row, int Pair) mark = ref marks[columns[pair]];
                mark = mark.Row == row ? mark : (row, pair);
                (next, links[pair]) = (links[pair], mark.Pair);
            }
        }

        return links;
    }

    public static int Count(ReadOnlySpan<int> firstOfEach)
    {
        int repeats = 0;
        for (int pair = 0; pair < firstOfEach.Length; pair++)
        {
            repeats += firstOfEach[pair] == pair ? 0 : 1;
        }

        return repeats;
    }
}
