// The tests.
const string TestResults = "artifacts/test-results";

// The last line of the output.
string tally = null;

Task("test")
    .Description("Runs the tests, or with --filter those that `dotnet test --filter` selects.")
    .IsDependentOn("build")
    .Does(() =>
    {
        CleanDirectory(TestResults);
        int exitCode = Start("dotnet",
        [
            "test", Solution, "-c", "Release", "--no-build",
            "--logger", "trx", "--results-directory", TestResults,
            .. filter == "" ? [] : new[] { "--filter", filter },
            .. PreloadAllocationCounter(),
        ]);

        string[] outcomes = GetFiles($"{TestResults}/*.trx")
            .SelectMany(file => XDocument.Load(file.FullPath).Descendants())
            .Where(element => element.Name.LocalName == "UnitTestResult")
            .Select(result => (string)result.Attribute("outcome"))
            .ToArray();
        int passed = outcomes.Count(outcome => outcome == "Passed");
        int skipped = outcomes.Count(outcome => outcome is "NotExecuted" or "Inconclusive");

        // A test host that crashes leaves no failed result behind.
        int failed = Math.Max(outcomes.Length - passed - skipped, exitCode == 0 ? 0 : 1);
        tally = $"{passed} passed, {failed} failed, {skipped} skipped";
        Require(failed == 0, "Tests failed.");
        Require(outcomes.Length > 0, "No test ran.");
    });

Task("test-wine")
    .Description("Runs the tool for Windows and the library's tests under Wine. --filter names a namespace or a class.")
    .Does(() => Run("bash", ["tests/wine.sh", .. filter == "" ? [] : new[] { filter }]));

// The options with which `dotnet test` preloads the counter that tests/Support/NativeAllocations.cs reads.
string[] PreloadAllocationCounter()
{
    const string Name = "libcount_allocations.so";
    string folder = MakeAbsolute(Directory(TestResults)).FullPath;
    string[] compile =
        ["-O2", "-shared", "-fPIC", "-Wl,-z,defs", "tests/Support/count_allocations.c", "-o", $"{folder}/{Name}"];
    if (!IsRunningOnLinux() || !IsInstalled("cc") || Start("cc", compile) != 0)
    {
        Warning("Tests of native allocations will be skipped. They need Linux, glibc and a C compiler.");
        return [];
    }

    // LD_PRELOAD cannot hold a path with a space in it.
    string searchPath = $"{folder}:{EnvironmentVariable("LD_LIBRARY_PATH")}".TrimEnd(':');
    return ["-e", $"LD_LIBRARY_PATH={searchPath}", "-e", $"LD_PRELOAD={Name}"];
}
