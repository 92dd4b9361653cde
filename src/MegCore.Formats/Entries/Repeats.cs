namespace MegCore.Formats.Entries;

/// <summary>Finds the pairs that a list holds more than once, in linear time.</summary>
internal static class Repeats
{
    /// <summary>For each pair, the index of the first that equals it, which is its own unless it is a repeat.</summary>
    public static int[] FirstOfEach(ReadOnlySpan<int> rows, int rowCount, ReadOnlySpan<int> columns, int columnCount)
    {
        // Row by row, each column is marked with the pair that first had it. Rows count from 1 there, so 0 is "none".
        (int[] byRow, int[] ends) = SortByRow(rows, rowCount);
        int[] firsts = [.. Enumerable.Range(0, rows.Length)];
        var marks = new (int Row, int Pair)[columnCount];
        for (int row = 1, place = 0; row <= rowCount; row++)
        {
            for (; place < ends[row - 1]; place++)
            {
                int pair = byRow[place];
                ref (int Row, int Pair) mark = ref marks[columns[pair]];
                if (mark.Row == row)
                {
                    firsts[pair] = mark.Pair;
                }
                else
                {
                    mark = (row, pair);
                }
            }
        }

        return firsts;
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

    /// <summary>A stable counting sort of the pairs' indices, and where each row ends in it.</summary>
    private static (int[] Pairs, int[] Ends) SortByRow(ReadOnlySpan<int> rows, int rowCount)
    {
        int[] cursors = new int[rowCount], pairs = new int[rows.Length];
        foreach (int row in rows)
        {
            cursors[row]++;
        }

        for (int row = 0, start = 0; row < rowCount; row++)
        {
            (cursors[row], start) = (start, start + cursors[row]);
        }

        for (int pair = 0; pair < rows.Length; pair++)
        {
            pairs[cursors[rows[pair]]++] = pair;
        }

        return (pairs, cursors);
    }
}
