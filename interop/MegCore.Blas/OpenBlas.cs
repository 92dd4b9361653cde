using MegCore.Blas.Loading;

namespace MegCore.Blas;

/// <summary>The OpenBLAS that this process computes with. It is loaded at its first use.</summary>
public static class OpenBlas
{
    // Not loaded by the type's initializer, which would hide a failure in a TypeInitializationException.
    private static readonly Lazy<(Routines Routines, OpenBlasInfo Info)> Loaded =
        new(() => Loader.Load(SearchPath.OfThisProcess()));

    internal static Routines Routines => Loaded.Value.Routines;

    /// <summary>Loads and tests OpenBLAS, unless that has been done, and describes it.</summary>
    /// <remarks>
    /// Loading briefly changes the process's native environment, so a host whose other threads read it should call
    /// this at start-up.
    /// </remarks>
    /// <exception cref="OpenBlasLoadException">There is no usable OpenBLAS.</exception>
    public static OpenBlasInfo EnsureLoaded() => Loaded.Value.Info;
}
