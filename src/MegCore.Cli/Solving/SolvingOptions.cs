using System.CommandLine;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>The options of every solving command.</summary>
internal sealed class SolvingOptions
{
    // The work splits by rows, and memory bandwidth runs out at about this many threads.
    private const int MostDefaultThreads = 8;

    private readonly bool _isForProgram;

    private readonly Option<double?> _tolerance = OptionTypes.NotNegative(
        "--tol", "T", "Stop when the gap is within this fraction of the objective. Default: 1e-6.");

    private readonly Option<long?> _maxIterations = OptionTypes.Whole(
        "--max-iterations", "N", "Stop after this many steps.", least: 0);

    private readonly Option<double?> _timeLimit = OptionTypes.NotNegative(
        "--time-limit", "SECONDS", "Stop after this long.");

    private readonly Option<long?> _rank = OptionTypes.Whole(
        "--rank", "R", "The starting rank, which low-rank and stochastic keep.", least: 1);

    private readonly Option<long?> _maxRank = OptionTypes.Whole("--max-rank", "R", "A cap on the rank.", least: 1);

    private readonly Option<Method?> _method = OptionTypes.Choice<Method>(
        "--method",
        "Default: adaptive, which needs no tuning. mirror takes no factor steps. The rest are Garber and Kaplan's.");

    private readonly Option<long?> _threads = OptionTypes.Whole(
        "--threads", "N", $"Default: one per processor, up to {MostDefaultThreads}.", least: 1, most: 1024);

    private readonly Option<long?> _seed = OptionTypes.Whole(
        "--seed", "S", "The source of all random choices. Default: 0.", long.MinValue, long.MaxValue);

    /// <param name="isForProgram">Whether there are linear constraints, which the paper's methods cannot take.</param>
    public SolvingOptions(bool isForProgram)
    {
        _isForProgram = isForProgram;
        if (isForProgram)
        {
            _tolerance.Description = "Stop when the relative gap and the infeasibility are within this. Default: 1e-4.";
            _rank.Description = "The starting rank.";
            WarmStart.Description = "Start from the arrays 'vectors' and 'weights', and 'multipliers' if it is there.";
            _maxRank.Description = "A cap on the rank, which calls for the adaptive method.";
            _method.Description = "Default: whichever is likely to cost less, and then the other if that fails.";
            Array.ForEach(Paper.All, option => option.Hidden = true);
        }

        Method[] methods = isForProgram
            ? [Method.Adaptive, Method.InteriorPoint]
            : [.. Enum.GetValues<Method>().Except([Method.InteriorPoint])];
        _method.HelpName = string.Join('|', methods.Select(method => Spelling.Of(method)));
    }

    public Option<string> WarmStart { get; } =
        new("--warm-start") { HelpName = "FILE.npz", Description = "Start from the arrays 'vectors' and 'weights'." };

    public Option<string> Out { get; } = new("--out") { HelpName = "FILE.npz", Description = "Save the solution." };

    public Option<string> Checkpoint { get; } = new("--checkpoint")
    {
        HelpName = "FILE.npz",
        Description = "Save the work now and then, so that --warm-start can take it up if the process is killed.",
    };

    public Option<double?> CheckpointInterval { get; } = OptionTypes.NotNegative(
        "--checkpoint-interval", "SECONDS", "The time between checkpoints. Default: 5, or more if saving is slow.");

    public Option<string> Plot { get; } =
        new("--plot") { HelpName = "FILE.svg", Description = "Draw the gap against time, and the spectrum." };

    public Option<bool> Json { get; } = new("--json") { Description = "Print the summary as one JSON object." };

    public Option<bool> Quiet { get; } = new("--quiet") { Description = "Show no progress." };

    public Option<bool> Mpi { get; } = new(Cluster.OptionName)
    {
        Arity = ArgumentArity.Zero,
        Description = "Under mpiexec, solve one problem with the measurements shared out among the processes.",
    };

    public PaperOptions Paper { get; } = new();

    public Option[] All =>
    [
        _tolerance, _maxIterations, _timeLimit, _rank, _maxRank, WarmStart, _threads, _seed, Out, Plot, Json,
        Quiet, Checkpoint, CheckpointInterval, Mpi, _method, .. Paper.All,
    ];

    /// <summary>Refuses options that contradict each other, before any file is read.</summary>
    public void Validate(ParseResult request)
    {
        bool hasLimit = request.GetValue(_maxIterations) is not null || request.GetValue(_timeLimit) is not null;
        string? conflict =
            request.GetValue(_tolerance) == 0 && !hasLimit ? "--tol 0 needs --max-iterations or --time-limit."
            : request.GetValue(_rank) > request.GetValue(_maxRank) ? "--rank is above --max-rank."
            : request.GetValue(CheckpointInterval) is not null && request.GetValue(Checkpoint) is null
                ? "--checkpoint-interval needs --checkpoint."
            : request.GetValue(Plot)?.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) == false
                ? "--plot writes SVG, so the name must end in .svg."
            : _isForProgram && request.GetValue(_method) == Method.Mirror
                ? "--method mirror takes no linear constraints. Leave it out."
            : !_isForProgram && request.GetValue(_method) == Method.InteriorPoint
                ? "--method interior-point is for sdp and maxcut. Leave it out."
            : request.GetValue(_method) == Method.InteriorPoint && request.GetValue(_maxRank) is not null
                ? "--method interior-point has full rank, so it takes no --max-rank."
            : _isForProgram && FindPaperOption(request) is { } name
                ? $"{name} is for the paper's methods, which take no linear constraints. Leave it out."
            : Paper.FindConflict(
                request,
                request.GetValue(_method) ?? Method.Adaptive,
                hasRank: request.GetValue(_rank) is not null,
                hasWarmStart: request.GetValue(WarmStart) is not null);
        if (conflict is not null)
        {
            throw new UsageException(conflict);
        }
    }

    public SolverOptions ForSolver(ParseResult request, int? rankOfWarmStart)
    {
        Method method = request.GetValue(_method) ?? Method.Adaptive;
        int? rank = (int?)request.GetValue(_rank), maxRank = (int?)request.GetValue(_maxRank);
        var options = new SolverOptions
        {
            Rank = method is Method.LowRank or Method.Stochastic
                ? rank ?? Math.Clamp(rankOfWarmStart ?? 1, 1, maxRank ?? int.MaxValue)
                : rank,
            MaxRank = maxRank,

            // A generous --max-rank must not make one solve reserve memory that it may never need.
            ReservedRank = maxRank is { } cap ? Math.Min(cap, 32) : null,
            Threads = (int?)request.GetValue(_threads)
                ?? Math.Min(Cluster.World?.Threads ?? Environment.ProcessorCount, MostDefaultThreads),
            Seed = request.GetValue(_seed) ?? 0,
        };
        return Paper.AddTo(request.GetValue(_method) is null ? options : options with { Method = method }, request);
    }

    public StoppingRule ForSolve(ParseResult request) => new()
    {
        Tolerance = request.GetValue(_tolerance)
            ?? (_isForProgram ? SdpSolver.DefaultTolerance : StoppingRule.DefaultTolerance),
        MaxIterations = (int?)request.GetValue(_maxIterations),
        TimeLimit = request.GetValue(_timeLimit) is { } seconds
            ? TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue))
            : null,

        // After Ctrl-C, a person would rather wait a moment than get a gap that says nothing.
        GraceAfterCancellation = TimeSpan.FromSeconds(2),
    };

    private string? FindPaperOption(ParseResult request) =>
        request.GetValue(_method) is { } method && method.IsFromPaper()
            ? $"--method {Spelling.Of(method)}"
            : Paper.FindGiven(request)?.Name;
}
