namespace MegCore.Memory;

/// <summary>
/// The memory that the process has left. The garbage collector knows a container's limit but not what the arenas hold,
/// and the system ends a process that passes the limit with no word.
/// </summary>
internal static class MemoryBudget
{
    // A collection is worth its time once this share of the total may have become garbage.
    private const double LeastGarbage = 0.01;

    // A little below what a solver of rank 1 holds.
    private const double LeastBytesPerRow = 500;

    private static long _nativeBytes, _allocatedAtCollection;

    /// <summary>Counts native memory that was taken or, if negative, given back.</summary>
    public static void AddNative(long bytes) => Interlocked.Add(ref _nativeBytes, bytes);

    /// <summary>Whether so many more bytes fit. If only garbage could be in the way, it is collected first.</summary>
    public static bool HasRoomFor(double bytes)
    {
        (long free, long total) = Measure();
        if (bytes <= free || bytes > total - Volatile.Read(ref _nativeBytes)
            || GC.GetTotalAllocatedBytes() - Volatile.Read(ref _allocatedAtCollection) < LeastGarbage * total)
        {
            return bytes <= free;
        }

        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        Volatile.Write(ref _allocatedAtCollection, GC.GetTotalAllocatedBytes());
        return bytes <= Measure().Free;
    }

    /// <param name="bytes">What is needed beyond the memory in use.</param>
    /// <param name="subject">What needs it, in the plural.</param>
    public static void Require(double bytes, string subject)
    {
        if (!HasRoomFor(bytes))
        {
            throw new InsufficientMemoryException($"{subject} need {bytes / 1e9:G3} GB, but {Describe()}.");
        }
    }

    /// <summary>Refuses an X that no solver could hold, before a problem builds its tables for each row.</summary>
    public static void RequireOrder(long order, string rows) =>
        Require(LeastBytesPerRow * order, $"{order} {rows}, counted up to the highest index,");

    public static string Describe()
    {
        (long free, long total) = Measure();
        return $"{free / 1e9:G3} of {total / 1e9:G3} GB are free";
    }

    // In a container the total is three quarters of the limit, which leaves room for the runtime and the libraries.
    private static (long Free, long Total) Measure()
    {
        GCMemoryInfo heap = GC.GetGCMemoryInfo();
        long used = Math.Max(heap.TotalCommittedBytes, GC.GetTotalMemory(false)) + Volatile.Read(ref _nativeBytes);
        return (Math.Max(0, heap.TotalAvailableMemoryBytes - used), heap.TotalAvailableMemoryBytes);
    }
}
