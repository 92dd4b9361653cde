using System.Globalization;

namespace MegCore.Blas.Loading;

/// <summary>The room that Linux's limits, <c>ulimit -v</c> and <c>-d</c>, leave the process.</summary>
/// <remarks>It is worked out, because a trial mapping would for a moment take it from the host's threads.</remarks>
internal static class AddressSpace
{
    private const string Usage = "/proc/self/statm";

    // RLIMIT_AS against all pages, and RLIMIT_DATA against the private writable ones.
    public static bool HasRoomFor(long bytes) => !OperatingSystem.IsLinux()
        || (Fits(bytes, Posix.GetLimit(resource: 9), column: 0) && Fits(bytes, Posix.GetLimit(resource: 2), column: 5));

    private static bool Fits(long bytes, ulong limit, int column)
    {
        if (limit == ulong.MaxValue || !File.Exists(Usage))
        {
            return true;
        }

        long pages = long.Parse(File.ReadAllText(Usage).Split(' ')[column], CultureInfo.InvariantCulture);
        return (ulong)((pages * Environment.SystemPageSize) + bytes) <= limit;
    }
}
