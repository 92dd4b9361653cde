using System.Runtime.InteropServices;

namespace MegCore.Blas.Loading;

/// <summary>A path, or a bare name for the operating system to look up.</summary>
internal sealed record Candidate(string Path, LibraryOrigin Origin);

/// <summary>Where to look for OpenBLAS, in order, and what to tell the user if it is in none of those places.</summary>
internal sealed record SearchPath(IReadOnlyList<Candidate> Candidates, string Mend)
{
    public const string Variable = "MEGCORE_OPENBLAS";

    private const string BundledOpenBlas = "libmegcore_openblas.so";
    private const string BundledLapacke = "libmegcore_lapacke.so";

    private static OSPlatform ThisPlatform =>
        OperatingSystem.IsWindows() ? OSPlatform.Windows
        : OperatingSystem.IsMacOS() ? OSPlatform.OSX
        : OSPlatform.Linux;

    /// <summary>
    /// The folder of the bundled copy, where MegCore is a guest in another program. That program's folder is then not
    /// searched, and nor is the system, whose OpenBLAS the program may want for itself.
    /// </summary>
    public static string? OnlyBundle { get; set; }

    public static SearchPath OfThisProcess()
    {
        string? explicitPath = Environment.GetEnvironmentVariable(Variable);
        return OnlyBundle is not null && string.IsNullOrEmpty(explicitPath)
            ? new([new(Path.Join(OnlyBundle, BundledOpenBlas), LibraryOrigin.Bundled)], "Install MegCore again.")
            : For(ThisPlatform, explicitPath, AppContext.BaseDirectory, NativeFolders());
    }

    /// <param name="platform">The operating system.</param>
    /// <param name="explicitPath">The library that the user has named, if any.</param>
    /// <param name="applicationFolder">Where the bundled copy belongs. A failure says that it was not there.</param>
    /// <param name="nativeFolders">Where else it may be.</param>
    public static SearchPath For(
        OSPlatform platform, string? explicitPath, string applicationFolder, params string[] nativeFolders)
    {
        // Whoever names a library must not be given another one in silence.
        if (!string.IsNullOrEmpty(explicitPath))
        {
            return new(
                [new(Path.GetFullPath(explicitPath), LibraryOrigin.Explicit)],
                $"Point {Variable} at the file of an OpenBLAS with 32-bit integers, " +
                "or unset it to use the bundled or the system's copy.");
        }

        IEnumerable<string> bundled = BundledIn(applicationFolder, platform)
            .Union(nativeFolders.SelectMany(folder => BundledIn(folder, platform)).Where(File.Exists));
        (string[] names, string install) = SystemCopy(platform);
        return new(
            [
                .. bundled.Select(path => new Candidate(path, LibraryOrigin.Bundled)),
                .. names.Select(name => new Candidate(name, LibraryOrigin.System)),
            ],
            $"To mend this, reference the OpenBLAS.Native package, {install}, " +
            $"or set {Variable} to the path of an OpenBLAS with 32-bit integers.");
    }

    /// <summary>Where to look for LAPACKE when an OpenBLAS was built without it, as Linux distributions do.</summary>
    public static Candidate[] LapackeFor(LoadedLibrary openBlas)
    {
        Candidate Beside(string name) => new(Path.Join(Path.GetDirectoryName(openBlas.Path), name), openBlas.Origin);

        if (Path.GetFileName(openBlas.Path) == BundledOpenBlas)
        {
            return [Beside(BundledLapacke)];
        }

        string name = ThisPlatform == OSPlatform.Windows ? "liblapacke.dll"
            : ThisPlatform == OSPlatform.OSX ? "liblapacke.dylib"
            : "liblapacke.so.3";
        return [Beside(name), new(name, LibraryOrigin.System)];
    }

    // Where .NET would look for a package's native files. An application in a single file extracts them to one.
    private static string[] NativeFolders() => (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);

    // A portable build keeps the package's layout, and a build for one runtime flattens it.
    private static string[] BundledIn(string folder, OSPlatform platform)
    {
        (string system, string extension) = platform == OSPlatform.Windows ? ("win", "dll")
            : platform == OSPlatform.OSX ? ("osx", "dylib")
            : ("linux", "so");
        string runtime = $"{system}-{RuntimeInformation.ProcessArchitecture}".ToLowerInvariant();
        string name = Path.ChangeExtension(BundledOpenBlas, extension);
        return [Path.Combine(folder, "runtimes", runtime, "native", name), Path.Combine(folder, name)];
    }

    private static (string[] Names, string Install) SystemCopy(OSPlatform platform)
    {
        if (platform == OSPlatform.Windows)
        {
            return (
                ["libopenblas.dll", "openblas.dll"],
                "put libopenblas.dll from an OpenBLAS release beside the application or on PATH");
        }

        if (platform == OSPlatform.OSX)
        {
            // Homebrew and MacPorts keep it off the default search path.
            string[] folders =
                ["", "/opt/homebrew/opt/openblas/lib/", "/usr/local/opt/openblas/lib/", "/opt/local/lib/"];
            return ([.. folders.Select(folder => folder + "libopenblas.dylib")], "run `brew install openblas`");
        }

        // Fedora's plain name is its serial build, and the one with a p its threaded build.
        return (
            ["libopenblasp.so.0", "libopenblas.so.0", "libopenblas.so.3", "libopenblas.so"],
            "install OpenBLAS and LAPACKE (`apt install libopenblas0-pthread liblapacke` on Debian and Ubuntu)");
    }
}
