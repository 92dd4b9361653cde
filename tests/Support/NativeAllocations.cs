using System.Runtime.InteropServices;

namespace MegCore.Testing;

/// <summary>Reads the counter in count_allocations.c, which <c>./build.sh test</c> preloads.</summary>
internal static unsafe class NativeAllocations
{
    private static readonly nint Counter =
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "megcore_allocation_count", out nint address)
            ? address
            : 0;

    /// <summary>This thread's calls to malloc and its kin so far. Without the counter, the test is skipped.</summary>
    /// <remarks>Compiling a method allocates too, so run the code under test once before counting.</remarks>
    public static long Count
    {
        get
        {
            if (Counter == 0)
            {
                Assert.Ignore("Native allocations are counted under `./build.sh test`, on Linux with a C compiler.");
            }

            return ((delegate* unmanaged<long>)Counter)();
        }
    }
}
