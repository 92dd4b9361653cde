using System.Runtime.InteropServices;

namespace MegCore.Memory;

/// <summary>
/// Asks Linux for pages of 2 MB. A sparse product reads rows all over a block, and with small pages nearly each one
/// misses the cache of addresses.
/// </summary>
internal static unsafe class HugePages
{
    private const long SmallestRange = 4 << 20;
    private const int Advice = 14; // MADV_HUGEPAGE

    private static readonly nint Advise = OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address) ? address : 0;

    /// <summary>Zeros. A large array is pinned, or a collection would move it off its pages.</summary>
    public static T[] NewArray<T>(int length)
        where T : unmanaged
    {
        long bytes = (long)length * sizeof(T);
        if (bytes < SmallestRange)
        {
            return new T[length];
        }

        T[] array = GC.AllocateArray<T>(length, pinned: true);
        Request(Marshal.UnsafeAddrOfPinnedArrayElement(array, 0), bytes);
        return array;
    }

    /// <summary>It works best before the memory is first written. A refusal does no harm.</summary>
    public static void Request(nint start, long bytes)
    {
        if (bytes >= SmallestRange && Advise != 0)
        {
            nint offset = start % Environment.SystemPageSize;
            _ = ((delegate* unmanaged<nint, nint, int, int>)Advise)(start - offset, (nint)bytes + offset, Advice);
        }
    }
}
