namespace MegCore.Tests.Solvers;

/// <summary>Counts what calls allocate.</summary>
public static class Garbage
{
    public enum Heap
    {
        Managed,
        Native,
    }

    /// <param name="count">Builds a solver, and returns <see cref="OfEach"/> of some calls to it.</param>
    /// <param name="heap">The heap that it watches.</param>
    /// <param name="label">For the failure's message.</param>
    internal static void AssertNone(Func<long[]> count, Heap heap, string label = "")
    {
        // Compiling a method allocates, so another solver makes the same calls first.
        count();
        long[] counts = count();

        // The runtime can call malloc once, late, as it rebinds a call. The solver's own calls would recur.
        if (heap == Heap.Native && counts.Any(bytes => bytes > 0))
        {
            counts = [.. counts.Zip(count(), Math.Min)];
        }

        Assert.That(counts, Is.All.Zero, label);
    }

    internal static long[] OfEach(Heap heap, params Action[] calls) => Array.ConvertAll(calls, call =>
    {
        long before = Allocated(heap);
        call();
        return Allocated(heap) - before;
    });

    internal static long Allocated(Heap heap) =>
        heap == Heap.Managed ? GC.GetAllocatedBytesForCurrentThread() : NativeAllocations.Count;
}
