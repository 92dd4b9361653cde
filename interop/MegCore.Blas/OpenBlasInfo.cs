namespace MegCore.Blas;

/// <summary>Describes the OpenBLAS in use.</summary>
/// <param name="Configuration">Its version and build options, in its own words.</param>
/// <param name="Kernel">The CPU whose kernels it runs, such as Haswell.</param>
/// <param name="Threads">Its thread count: 1, unless the host loaded the same library first and chose another.</param>
/// <param name="Libraries">OpenBLAS itself, then LAPACKE and LAPACK where they are files of their own.</param>
public sealed record OpenBlasInfo(
    string Configuration, string Kernel, int Threads, IReadOnlyList<LoadedLibrary> Libraries);

/// <summary>A native library, and where it came from.</summary>
/// <param name="Name">OpenBLAS, LAPACKE or LAPACK.</param>
/// <param name="Path">The file that was loaded.</param>
/// <param name="Origin">How it was found.</param>
public sealed record LoadedLibrary(string Name, string Path, LibraryOrigin Origin);

/// <summary>The places where a native library is looked for, in order.</summary>
public enum LibraryOrigin
{
    /// <summary>The path in the environment variable MEGCORE_OPENBLAS.</summary>
    Explicit,

    /// <summary>The copy that came with the application.</summary>
    Bundled,

    /// <summary>The operating system's search path.</summary>
    System,
}
