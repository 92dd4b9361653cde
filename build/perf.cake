// Benchmarks and experiments.
string[] comparisons =
[
    "compare", "ratings", "sensing", "completion", "own_data", "live", "video", "tomography", "phase", "sdp", "peers",
    "mpi",
];
string[] reports = ["corpus", "kernels", "dense", "latency", "abi", "scale"];

Task("bench")
    .Description($"Runs every benchmark. --filter takes a glob, or {string.Join(", ", comparisons.Concat(reports))}.")
    .DoesForEach(comparisons.Where(IsChosen), name => Run(Python, "-B", $"perf/{name}.py"))
    .Does(() =>
    {
        if (IsChosen("corpus"))
        {
            Run(Python, ["-B", "perf/corpus.py", .. CorpusArguments()]);
        }

        if (IsChosen("kernels"))
        {
            RunBenchmarks("kernels", "perf/results");
        }

        if (IsChosen("dense"))
        {
            RunBenchmarks("dense");
        }

        if (IsChosen("latency"))
        {
            RunBenchmarks("latency", HasArgument("quick") ? "2000" : "100000");
        }

        if (IsChosen("abi"))
        {
            // The JIT gets its tiers and its profile, as in a service.
            Run("bash", "interop/MegCore.CApi/install.sh", "artifacts/abi");
            Run("dotnet", "run", "--project", "perf/MegCore.Benchmarks", "-c", "Release",
                "--environment", "DOTNET_TieredCompilation=1", "--", "abi", "artifacts/abi");
        }

        if (IsChosen("scale"))
        {
            string side = HasArgument("quick") ? "10000" : "100000";
            RunBenchmarks("scale", side);
            Run(Python, "-B", "perf/scale.py", side);
            Run(Python, "-B", "perf/large_cuts.py", $"{side}0");
        }

        if (!reports.Contains(filter) && !comparisons.Contains(filter))
        {
            RunBenchmarks("--artifacts", "artifacts/benchmarks", "--filter", filter == "" ? "*" : filter);
        }
    });

Task("budgets")
    .Description("Holds the quick part of the corpus to perf/budgets.tsv. --rewrite sets the budgets anew.")
    .Does(() => Run(Python,
    [
        "-B", "perf/budgets.py", .. HasArgument("rewrite") ? ["--rewrite"] : Array.Empty<string>(),
        .. Forward("checkout"),
    ]));

Task("paper")
    .Description("Reproduces the paper's experiments, or the rows that --filter matches. --quick takes seconds.")
    .Does(() => Run("dotnet",
    [
        "run", "--project", "perf/MegCore.Paper", "-c", "Release", "--",
        "--filter", filter == "" ? "*" : filter, .. HasArgument("quick") ? ["--quick"] : Array.Empty<string>(),
    ]));

bool IsChosen(string name) => filter == "" || filter == name;

// `perf/corpus.py --help` describes them. Its globs are given as --problems.
IEnumerable<string> CorpusArguments() =>
    Forward("exclude", "seeds", "time-limit", "checkout", "extra", "save", "baseline", "baseline-results")
        .Concat(HasArgument("problems") ? Arguments<string>("problems") : []);

IEnumerable<string> Forward(params string[] names) =>
    names.Where(HasArgument).SelectMany(name => Arguments<string>(name).Select(value => $"--{name}={value}"));

void RunBenchmarks(params string[] arguments) =>
    Run("dotnet", ["run", "--project", "perf/MegCore.Benchmarks", "-c", "Release", "--", .. arguments]);
