// Benchmarks and experiments.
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
