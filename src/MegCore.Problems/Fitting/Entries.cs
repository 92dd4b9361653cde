namespace MegCore.Problems;

/// <summary>Some entries of a matrix. Entry k is Values[k], at Rows[k] and Columns[k].</summary>
internal sealed record Entries(int RowCount, int ColumnCount, int[] Rows, int[] Columns, double[] Values)
{
    /// <summary>Those among whom the entries are shared out, if these are not all.</summary>
    public IPeers Peers { get; init; } = Problems.Peers.Alone;

    public int Count => Values.Length;

    /// <summary>The share of cells that are observed, among the rows and columns that have any.</summary>
    public double Density =>
        Math.Min(1, Peers.Sum(Count) / CountUsed(Rows, RowCount) / CountUsed(Columns, ColumnCount));

    public Entries Where(Func<int, bool> keeps)
    {
        int[] kept = [.. Enumerable.Range(0, Count).Where(keeps)];
        return this with { Rows = Pick(Rows), Columns = Pick(Columns), Values = Pick(Values) };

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

    /// <summary>How often each row, or each column, occurs among the entries of all peers.</summary>
    public double[] CountEach(int[] indices, int length)
    {
        double[] counts = new double[length];
        Array.ForEach(indices, index => counts[index]++);
        Peers.Sum(counts);
        return counts;
    }

    private int CountUsed(int[] indices, int length) => CountEach(indices, length).Count(count => count > 0);
}
