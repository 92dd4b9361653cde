namespace MegCore.Problems;

/// <summary>Some entries of a matrix. Entry k is Values[k], at Rows[k] and Columns[k].</summary>
internal sealed record Entries(int RowCount, int ColumnCount, int[] Rows, int[] Columns, double[] Values)
{
    public int Count => Values.Length;

    /// <summary>The share of cells that are observed, among the rows and columns that have any.</summary>
    public double Density => Math.Min(1, (double)Count / Rows.Distinct().Count() / Columns.Distinct().Count());

    public Entries Where(Func<int, bool> keeps)
    {
        int[] kept = [.. Enumerable.Range(0, Count).Where(keeps)];
        return new(RowCount, ColumnCount, Pick(Rows), Pick(Columns), Pick(Values));

        T[] Pick<T>(T[] all) => Array.ConvertAll(kept, k => all[k]);
    }

    /// <summary>A matrix at these entries.</summary>
    public double[] Sample(LowRankMatrix matrix)
    {
        double[] samples = new double[Count];
        for (int k = 0; k < Count; k++)
        {
            samples[k] = matrix[Rows[k], Columns[k]];
        }

        return samples;
    }

    public CompletionObjective CreateObjective(CompletionLoss loss, double threshold) =>
        new(RowCount, ColumnCount, Rows, Columns, Values, loss, threshold);
}
