// The checks of the sources.
const int MaxColumns = 120;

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
        string[] places = Sources("cs", "cake", "c", "h", "sh")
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

// The checkout's own files with these extensions, by their relative paths.
string[] Sources(params string[] extensions) => extensions
    .SelectMany(extension => GetFiles($"./**/*.{extension}"))
    .Select(file => Context.Environment.WorkingDirectory.GetRelativePath(file).FullPath)
    .Where(file => !file.StartsWith("artifacts/") && !file.StartsWith('.'))
    .ToArray();
