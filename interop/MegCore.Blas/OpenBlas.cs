using MegCore.Blas.Loading;

namespace MegCore.Blas;

/// <summary>The OpenBLAS that this process computes with. It is loaded at its first use.</summary>
public static class OpenBlas
{
    private static Library? _library;
    private static object? _loading;

    internal static Routines Routines => (Volatile.Read(ref _library) ?? Load()).Routines;

    /// <summary>Loads and tests OpenBLAS, unless that has been done, and describes it.</summary>
    /// <remarks>
    /// Loading briefly changes the process's native environment, so a host whose other threads read it should call
    /// this at start-up.
    /// </remarks>
    /// <exception cref="OpenBlasLoadException">There is no usable OpenBLAS.</exception>
    /// <exception cref="InsufficientMemoryException">The address space has no room for it.</exception>
    public static OpenBlasInfo EnsureLoaded() => Load().Info;

    // A failure is not kept, since memory that was short may have been freed by the next call.
    private static Library Load() =>
        LazyInitializer.EnsureInitialized(ref _library, ref _loading, () => Loader.Load(SearchPath.OfThisProcess()));
}
