namespace MegCore.Blas;

/// <summary>The runtime of an OpenMP build, which takes its thread count from each calling thread.</summary>
internal sealed unsafe class OpenMp(nint getMaxThreads, nint setThreads)
{
    /// <summary>Sets the calling thread's count, and returns the one that it had.</summary>
    public int Exchange(int threads)
    {
        int previous = ((delegate* unmanaged<int>)getMaxThreads)();
        ((delegate* unmanaged<int, void>)setThreads)(threads);
        return previous;
    }
}
