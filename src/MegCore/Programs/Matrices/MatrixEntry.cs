namespace MegCore.Programs;

/// <summary>An entry on or above the diagonal of a symmetric matrix. Entries are ordered by row, then column.</summary>
internal readonly record struct MatrixEntry(int Row, int Column, double Value) : IComparable<MatrixEntry>
{
    public bool IsDiagonal => Row == Column;

    private long Position => ((long)Row << 32) + Column;

    /// <summary>The entry at this position or at its mirror image.</summary>
    public static MatrixEntry At(int row, int column, double value) =>
        new(Math.Min(row, column), Math.Max(row, column), value);

    /// <summary>Sorts the entries in place, adds up repeated ones and drops zeros.</summary>
    /// <returns>The leading part that holds the result.</returns>
    public static Span<MatrixEntry> Merge(Span<MatrixEntry> entries)
    {
        entries.Sort();
        int count = 0;
        for (int next = 0; next < entries.Length;)
        {
            MatrixEntry first = entries[next];
            double sum = 0;
            while (next < entries.Length && entries[next].Position == first.Position)
            {
                sum += entries[next++].Value;
            }

            if (!double.IsFinite(sum))
            {
                throw new ArgumentException($"The entries at ({first.Row}, {first.Column}) add up to {sum}.");
            }

            if (sum != 0)
            {
                entries[count++] = first with { Value = sum };
            }
        }

        return entries[..count];
    }

    public int CompareTo(MatrixEntry other) => Position.CompareTo(other.Position);
}
