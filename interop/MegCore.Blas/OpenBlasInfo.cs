namespace MegCore.Blas;

/// <summary>Describes the OpenBLAS in use.</summary>
public sealed record OpenBlasInfo
{
    internal OpenBlasInfo(string configuration, string kernel, int threads, IReadOnlyList<LoadedLibrary> libraries) =>
        (Configuration, Kernel, Threads, Libraries) = (configuration, kernel, threads, libraries);

    /// <summary>Its version and build options, in its own words.</summary>
    public string Configuration { get; }

    /// <summary>The CPU whose kernels it runs, such as Haswell.</summary>
    public string Kernel { get; }

    /// <summary>Its thread count: 1, unless the host loaded the same library first and chose another.</summary>
    public int Threads { get; }

    /// <summary>OpenBLAS itself, then LAPACKE and LAPACK where they are files of their own.</summary>
    public IReadOnlyList<LoadedLibrary> Libraries { get; }
}

/// <summary>A native library, and where it came from.</summary>
public sealed record LoadedLibrary
{
    internal LoadedLibrary(string name, string path, LibraryOrigin origin) =>
        (Name, Path, Origin) = (name, path, origin);

    /// <summary>OpenBLAS, LAPACKE or LAPACK.</summary>
    public string Name { get; }

    /// <summary>The file that was loaded.</summary>
    public string Path { get; }

    /// <summary>How it was found.</summary>
    public LibraryOrigin Origin { get; }
}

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
