namespace MegCore.Testing;

/// <summary>Finds the checkout, and the public data that may lie beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The folder of the NumPy references, such as problems.py.</summary>
    public static string Perf => Path.Combine(Root, "perf");

    /// <summary>A file or folder under ../shared. The calling test is skipped where it is absent.</summary>
    public static string Shared(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", relativePath));
        if (!Path.Exists(path))
        {
            Assert.Ignore($"../shared/{relativePath} is absent.");
        }

        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MegCore.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
