namespace MegCore.Programs;

/// <summary>
/// The shape of a symmetric matrix in which two rows meet only if they share a group, and of its Cholesky factor. The
/// rows are reordered to bring the entries near the diagonal, and are cut into strips that are dense from some column
/// on (George and Liu, 1981).
/// </summary>
internal sealed class Envelope
{
    private const int ThinnestStrip = 16, ThickestStrip = 256;

    private readonly int[] _places, _firstColumns;

    /// <param name="groupsOfRows">Row k lists the groups of row k.</param>
    public Envelope(SparseRows groupsOfRows)
    {
        SparseRows rowsOfGroups = groupsOfRows.Transpose();
        int[] natural = [.. Enumerable.Range(0, Order = groupsOfRows.RowCount)];
        int[] reordered = ReverseCuthillMcKee(groupsOfRows, rowsOfGroups);
        (int[] plain, int[] tight) = (FirstColumns(rowsOfGroups, natural), FirstColumns(rowsOfGroups, reordered));
        (_places, int[] firsts) = WorkOf(tight) < 0.8 * WorkOf(plain) ? (reordered, tight) : (natural, plain);

        // Thick strips suit BLAS, and thin ones follow the envelope closely.
        double width = Math.Sqrt(WorkOf(firsts) / Math.Max(1, Order));
        StripHeight = Math.Clamp((int)(width / 4 / ThinnestStrip) * ThinnestStrip, ThinnestStrip, ThickestStrip);
        _firstColumns = [.. firsts.Chunk(StripHeight).Select(strip => strip.Min() / StripHeight * StripHeight)];
        for (int strip = 0; strip < StripCount; strip++)
        {
            (_, int height, _, int columns) = Strip(strip);
            Length += (long)height * columns;
            Flops += (double)height * columns * columns;
        }
    }

    public int Order { get; }

    public int StripHeight { get; }

    public int StripCount => _firstColumns.Length;

    /// <summary>The numbers in all strips.</summary>
    public long Length { get; }

    /// <summary>At most those of a factorisation.</summary>
    public double Flops { get; }

    /// <summary>Where each row stands in the new order.</summary>
    public ReadOnlySpan<int> Places => _places;

    /// <summary>The part of the reordered matrix that a strip holds. It ends at the diagonal.</summary>
    public (int FirstRow, int Height, int FirstColumn, int Width) Strip(int strip)
    {
        int first = strip * StripHeight, end = Math.Min(Order, first + StripHeight);
        return (first, end - first, _firstColumns[strip], end - _firstColumns[strip]);
    }

    private static double WorkOf(int[] firsts) => firsts.Select((first, row) => Math.Pow(row - first, 2)).Sum();

    private static int[] FirstColumns(SparseRows rowsOfGroups, int[] places)
    {
        int[] firsts = [.. Enumerable.Range(0, places.Length)];
        for (int group = 0; group < rowsOfGroups.RowCount; group++)
        {
            int least = int.MaxValue;
            foreach (int row in rowsOfGroups.Columns(group))
            {
                least = Math.Min(least, places[row]);
            }

            foreach (int row in rowsOfGroups.Columns(group))
            {
                firsts[places[row]] = Math.Min(firsts[places[row]], least);
            }
        }

        return firsts;
    }

    /// <summary>
    /// A row in very many groups would join them all, so it is left out of the search and comes last.
    /// </summary>
    private static int[] ReverseCuthillMcKee(SparseRows groupsOfRows, SparseRows rowsOfGroups)
    {
        int count = groupsOfRows.RowCount;
        double many = 8 + (4.0 * groupsOfRows.EntryCount / Math.Max(1, count));
        bool[] isListed = [.. Enumerable.Range(0, count).Select(row => groupsOfRows.Columns(row).Length > many)];
        List<int> listed = [.. Enumerable.Range(0, count).Where(row => isListed[row])];
        bool[] isSearched = new bool[rowsOfGroups.RowCount];
        for (int seed = 0, next = listed.Count; seed < count; seed++)
        {
            for (Visit(seed); next < listed.Count; next++)
            {
                foreach (int group in groupsOfRows.Columns(listed[next]))
                {
                    foreach (int row in isSearched[group] ? [] : rowsOfGroups.Columns(group))
                    {
                        Visit(row);
                    }

                    isSearched[group] = true;
                }
            }
        }

        int[] places = new int[count];
        for (int i = 0; i < count; i++)
        {
            places[listed[i]] = count - 1 - i;
        }

        return places;

        void Visit(int row)
        {
            if (!isListed[row])
            {
                isListed[row] = true;
                listed.Add(row);
            }
        }
    }
}
