using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>Some entries of a matrix. Entry k is Values[k], at Rows[k] and Columns[k].</summary>
internal sealed record Entries(int RowCount, int ColumnCount, int[] Rows, int[] Columns, double[] Values)
{
    // Fewer are sorted in a millisecond or two, which would not repay starting a thread.
    private const int FewestPerThread = 100_000;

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

    /// <summary>The entries of each row, in their order.</summary>
    public int[][] GroupByRow() => Group(Rows, RowCount);

    /// <summary>Random bits for an entry's cell, which do not depend on the peer that holds it.</summary>
    public ulong KeyOf(int entry, ulong salt = 0) =>
        new RandomStream(salt ^ (((ulong)Rows[entry] << 32) | (uint)Columns[entry])).NextBits();

    /// <summary>The values of each column, or a random choice of about so many. All peers get the same.</summary>
    public double[][] SampleColumns(int quota)
    {
        double[] counts = CountEach(Columns, ColumnCount);
        Entries own = Where(k => (KeyOf(k) >> 32) * counts[Columns[k]] < quota * (double)(1L << 32));
        long[] sizes = Peers.Gather(own.Count);
        int first = (int)sizes[..Peers.Index].Sum(), total = (int)sizes.Sum();
        double[] values = new double[total], columns = new double[total];
        own.Values.CopyTo(values, first);
        Array.ConvertAll(own.Columns, column => (double)column).CopyTo(columns, first);
        Peers.Sum(values);
        Peers.Sum(columns);
        int[][] groups = Group(Array.ConvertAll(columns, column => (int)column), ColumnCount);
        return Array.ConvertAll(groups, group => Array.ConvertAll(group, k => values[k]));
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

    /// <summary>Sorts the entries on at most so many threads, which end before it returns.</summary>
    public CompletionObjective CreateObjective(CompletionLoss loss, double threshold, int threads)
    {
        using var workers = new Workers(Math.Max(1, Math.Min(threads, Count / FewestPerThread)));
        return new(RowCount, ColumnCount, Rows, Columns, Values, loss, threshold, workers);
    }

    /// <summary>How often each row, or each column, occurs among the entries of all peers.</summary>
    public double[] CountEach(int[] indices, int length)
    {
        double[] counts = new double[length];
        foreach (int index in indices)
        {
            counts[index]++;
        }

        Peers.Sum(counts);
        return counts;
    }

    /// <summary>The places at which each index occurs, in their order.</summary>
    public static int[][] Group(int[] indices, int length)
    {
        int[] counts = new int[length];
        Array.ForEach(indices, index => counts[index]++);
        int[][] groups = Array.ConvertAll(counts, count => count == 0 ? [] : new int[count]);
        for (int k = indices.Length - 1; k >= 0; k--)
        {
            groups[indices[k]][--counts[indices[k]]] = k;
        }

        return groups;
    }

    private int CountUsed(int[] indices, int length) => CountEach(indices, length).Count(count => count > 0);
}
