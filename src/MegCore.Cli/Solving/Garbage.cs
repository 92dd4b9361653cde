namespace MegCore.Cli.Solving;

/// <summary>
/// Reading and setting up leave large arrays behind. Steps allocate nothing, so no collection would ever free them.
/// </summary>
internal static class Garbage
{
    private const long SmallestHeap = 128 << 20;

    /// <summary>Gives unused memory back to the system, if there can be much of it.</summary>
    public static void Release()
    {
        if (GC.GetTotalMemory(forceFullCollection: false) >= SmallestHeap)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
