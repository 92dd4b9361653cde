// The checks of the sources.
const int MaxColumns = 120;

Task("lint")
    .Description("Checks the C#, shell and Python sources.")
    .IsDependentOn("lint-scripts")
    .IsDependentOn("lint-csharp");

Task("lint-csharp")
    .Description("Checks the C# with the analyzers and dotnet format, and the length of all lines.")
    .IsDependentOn("build")
    .DeferOnError()
    // The build has run the analyzers, which are the third and slowest part of dotnet format.
    .DoesForEach(
        ["whitespace", "style"],
        (string part) => Run("dotnet", "format", part, Solution, "--verify-no-changes", "--no-restore"))
    .Does(() => Run("dotnet", "build", "native/stage-conda.cs"))
    .Does(() =>
    {
        // dotnet format does not enforce max_line_length.
        string[] places = Sources("cs", "cake", "c", "h", "sh", "ps1")
            .SelectMany(file => System.IO.File.ReadLines(file)
                .Select((line, index) => line.Length > MaxColumns ? $"{file}:{index + 1}" : null))
            .OfType<string>()
            .ToArray();
        Require(places.Length == 0, $"Lines longer than {MaxColumns} columns: {string.Join(", ", places)}");
    })
    .Does(() =>
    {
        // Such a line would let a build pass without a shipped member.
        string[] lists = Sources("Unshipped.txt")
            .Where(file => System.IO.File.ReadAllText(file).Contains("*REMOVED*"))
            .ToArray();
        Require(lists.Length == 0, $"A shipped member is marked as removed in {string.Join(", ", lists)}");
    });

Task("lint-scripts")
    .Description("Checks the shell and Python sources and the workflow. Needs shellcheck, flake8, mypy and actionlint.")
    .DeferOnError()
    .Does(() => Run("shellcheck", ["megcore", ".ci/run", .. Sources("sh")]))
    .Does(() => Run("actionlint", ".github/workflows/test.yml"))
    .Does(() => Run(Python, "-m", "flake8", "--config", ".config/flake8.ini", "."))
    .DoesForEach(
        () => Sources("py").Where(file => !file.StartsWith("tests/")).GroupBy(System.IO.Path.GetDirectoryName),
        folder => Run(Python, ["-m", "mypy", "--config-file", ".config/mypy.ini", .. folder]));

// The checkout's own files with these extensions, by their relative paths.
string[] Sources(params string[] extensions) => extensions
    .SelectMany(extension => System.IO.Directory.GetDirectories(".")
        .Where(folder => System.IO.Path.GetFileName(folder) is not ("artifacts" or ".git"))
        .SelectMany(folder => System.IO.Directory.GetFiles(folder, $"*.{extension}", SearchOption.AllDirectories))
        .Concat(System.IO.Directory.GetFiles(".", $"*.{extension}")))
    .Select(file => System.IO.Path.GetRelativePath(".", file))
    .ToArray();
