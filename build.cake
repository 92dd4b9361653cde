// Run through ./build.sh. `./build.sh --description` lists the targets.
using System.Xml.Linq;

const string Solution = "MegCore.sln";
const string TestResults = "artifacts/test-results";
const string Python = "/usr/bin/python3";
const int MaxColumns = 120;

string filter = Argument("filter", "");
string tally = null;

Task("build")
    .Description("Builds everything, with the analyzers on and warnings as errors.")
    .Does(() => Run("dotnet", "build", Solution, "-c", "Release"));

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

Task("lint")
    .Description("Checks the C#, shell and Python sources. Needs shellcheck, flake8 and mypy.")
    .IsDependentOn("build")
    .DeferOnError()
    // The build checks CS8618. Unlike it, dotnet format does not know that NUnit's [SetUp] initialises fields.
    .Does(() => Run(
        "dotnet", "format", Solution, "--verify-no-changes", "--no-restore", "--exclude-diagnostics", "CS8618"))
    .Does(() =>
    {
        // dotnet format does not enforce max_line_length.
        string[] places = Sources("cs", "cake", "c", "sh")
            .SelectMany(file => System.IO.File.ReadLines(file)
                .Select((line, index) => line.Length > MaxColumns ? $"{file}:{index + 1}" : null))
            .OfType<string>()
            .ToArray();
        Require(places.Length == 0, $"Lines longer than {MaxColumns} columns: {string.Join(", ", places)}");
    })
    .Does(() => Run("shellcheck", ["megcore", ".ci/run", .. Sources("sh")]))
    .Does(() => Run(Python, "-m", "flake8", "--config", ".config/flake8.ini", "."))
    .DoesForEach(
        () => Sources("py").Where(file => !file.StartsWith("tests/")).GroupBy(System.IO.Path.GetDirectoryName),
        folder => Run(Python, ["-m", "mypy", "--config-file", ".config/mypy.ini", .. folder]));

Task("bench")
    .Description("Compares with the baselines, then runs the benchmarks, or those that --filter matches.")
    .Does(() => Run(Python, "perf/compare.py"))
    .Does(() => Run(Python, "-B", "perf/completion.py"))
    .Does(() => Run(Python, "-B", "perf/tomography.py"))
    .Does(() => Run(Python, "perf/phase.py"))
    .Does(() => Run(
        "dotnet", "run", "--project", "perf/MegCore.Benchmarks", "-c", "Release", "--",
        "--artifacts", "artifacts/benchmarks", "--filter", filter == "" ? "*" : filter));

Task("paper")
    .Description("Reproduces the paper's experiments, or the rows that --filter matches. --quick takes seconds.")
    .Does(() => Run("dotnet",
    [
        "run", "--project", "perf/MegCore.Paper", "-c", "Release", "--",
        "--filter", filter == "" ? "*" : filter, .. HasArgument("quick") ? ["--quick"] : Array.Empty<string>(),
    ]));

Task("pack")
    .Description("Writes the NuGet packages to artifacts/packages.")
    .Does(() => CleanDirectory("artifacts/packages"))
    .Does(() => Run("dotnet", "pack", Solution, "--output", "artifacts/packages"));

// A failure is reported here, not by Cake, so that the tally is the last line in any case.
int status = 0;
try
{
    RunTarget(Argument("target", "build"));
}
catch (Exception error)
{
    Error("{0}", error.Message);
    status = 1;
}

if (tally is not null)
{
    Console.WriteLine(tally);
}

// Cake ignores what a script returns.
System.Environment.Exit(status);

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

// The checkout's own files with these extensions, by their relative paths.
string[] Sources(params string[] extensions) => extensions
    .SelectMany(extension => GetFiles($"./**/*.{extension}"))
    .Select(file => Context.Environment.WorkingDirectory.GetRelativePath(file).FullPath)
    .Where(file => !file.StartsWith("artifacts/") && !file.StartsWith('.'))
    .ToArray();

bool IsInstalled(string program) =>
    FileExists(program) || Context.Tools.Resolve([program, program + ".exe"]) is not null;

int Start(string program, string[] arguments)
{
    Require(IsInstalled(program), $"{program} is not installed.");
    using var process = System.Diagnostics.Process.Start(program, arguments);
    process.WaitForExit();
    return process.ExitCode;
}

void Run(string program, params string[] arguments) =>
    Require(Start(program, arguments) == 0, $"`{program} {string.Join(' ', arguments.Take(2))}` failed.");

void Require(bool condition, string complaint)
{
    if (!condition)
    {
        throw new CakeException(complaint);
    }
}
