using MegCore.Memory;

namespace MegCore.Kernels;

/// <summary>Items with keys, which can be cut into any number of consecutive slices.</summary>
internal interface IKeyedItems
{
    /// <summary>Adds 1 to counts[key] for each item of a slice.</summary>
    void Count(int slice, int slices, Span<int> counts);

    /// <summary>Writes each item of a slice, in order, to place cursors[key]++ of both outputs.</summary>
    void Place(int slice, int slices, Span<int> cursors, Span<int> columns, Span<int> sources);
}

/// <summary>
/// A stable counting sort into the rows of a sparse matrix. Each slice of the items has its own stretch of every row,
/// so the result does not depend on the number of threads.
/// </summary>
internal static class CountingSort
{
    /// <summary>A read or write at a random place takes about as long as this many multiply-adds.</summary>
    public const double CostPerItem = 16;

    /// <summary>Returns where each key's items start, and then their total.</summary>
    public static int[] Sort<TItems>(
        TItems items, int itemCount, int keyCount, Workers workers, out int[] columns, out int[] sources)
        where TItems : IKeyedItems, allows ref struct
    {
        // Further slices are worth their cursors only while those take less memory than the items.
        int[][] cursors = new int[Math.Clamp(itemCount / (keyCount + 1), 1, workers.Count)][];
        for (int slice = 0; slice < cursors.Length; slice++)
        {
            cursors[slice] = new int[keyCount];
        }

        var job = new Job<TItems> { Items = items, Cursors = cursors };
        workers.Run(job, CostPerItem * itemCount);
        int[] starts = new int[keyCount + 1];
        for (int key = 0, next = 0; key < keyCount; key++)
        {
            foreach (int[] own in cursors)
            {
                (own[key], next) = (next, next + own[key]);
            }

            starts[key + 1] = next;
        }

        (columns, sources) = (HugePages.NewArray<int>(starts[^1]), HugePages.NewArray<int>(starts[^1]));
        workers.Run(job with { Columns = columns, Sources = sources }, CostPerItem * itemCount);
        return starts;
    }

    /// <summary>Counts the items or, once there is room for them, places them.</summary>
    private ref struct Job<TItems> : IJob
        where TItems : IKeyedItems, allows ref struct
    {
        public TItems Items;
        public int[][] Cursors;
        public int[]? Columns, Sources;

        public void Run(int part, int parts)
        {
            for (int slice = part; slice < Cursors.Length; slice += parts)
            {
                if (Columns is null)
                {
                    Items.Count(slice, Cursors.Length, Cursors[slice]);
                }
                else
                {
                    Items.Place(slice, Cursors.Length, Cursors[slice], Columns, Sources);
                }
            }
        }
    }
}
