// What users install, and the proof that it installs.
const string Packages = "artifacts/packages";

string version = XDocument.Load("Directory.Build.props").Descendants("Version").Single().Value;

Task("pack")
    .Description($"Writes everything that users install to {Packages}.")
    .IsDependentOn("pack-nuget")
    .IsDependentOn("pack-archive")
    .IsDependentOn("pack-wheel");

Task("pack-nuget")
    .Description("Writes only the NuGet packages.")
    .Does(() => DeleteFiles($"{Packages}/*nupkg"))
    .Does(() => Run("dotnet", "pack", Solution, "--output", Packages));

Task("pack-archive")
    .Description("Writes only the archive of the C library. Needs gcc.")
    .Does(() =>
    {
        var architecture = System.Runtime.InteropServices.RuntimeInformation.OSArchitecture;
        string name = $"megcore-{version}-linux-{architecture}".ToLowerInvariant();
        CleanDirectory("artifacts/archive");
        CreateDirectory(Packages);
        DeleteFiles($"{Packages}/megcore-*.tar.gz");
        Run("bash", "interop/MegCore.CApi/install.sh", $"artifacts/archive/{name}");
        Run("tar", "--owner=0", "--group=0", "-czf", $"{Packages}/{name}.tar.gz", "-C", "artifacts/archive", name);
    });

Task("pack-wheel")
    .Description("Writes only the Python wheel. Needs gcc and pip.")
    .Does(() => DeleteFiles($"{Packages}/*.whl"))
    .Does(() => Run(Python, "-B", "-m", "pip", "wheel", "--no-index", "--no-deps", "--wheel-dir", Packages, "."));

// A script installs one artefact as a user would, and solves with it. It starts in an empty folder outside the
// checkout, with the packages' folder and the version as arguments, and must fail unless OpenBLAS is the packed one.
Task("test-packages")
    .Description("After `pack`, runs the scripts in tests/packages, or those whose names --filter matches.")
    .DeferOnError()
    .DoesForEach(() => InstallScripts(), script =>
    {
        DirectoryInfo folder = System.IO.Directory.CreateTempSubdirectory("megcore-");
        try
        {
            Information("{0}", script.GetFilename());
            string packages = MakeAbsolute(Directory(Packages)).FullPath;
            string[] command = ["bash", script.FullPath, packages, version];
            int exitCode = Start("env", ["--unset=MEGCORE_OPENBLAS", $"--chdir={folder.FullName}", .. command]);
            Require(exitCode == 0, $"{script.GetFilename()} failed.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    });

FilePath[] InstallScripts()
{
    FilePath[] scripts = [.. GetFiles($"tests/packages/{(filter == "" ? "*" : filter)}.sh").OrderBy(s => s.FullPath)];
    Require(scripts.Length > 0, "No script in tests/packages has that name.");
    return scripts;
}
