using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using MegCore.Cli.Plots;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>
/// The clock, the signals and the progress of one command, from the end of reading. Preparatory solves share them
/// with the final one.
/// </summary>
internal sealed class Session : IDisposable
{
    private readonly CancellationTokenSource _interruption = new();
    private readonly PosixSignalRegistration[] _signals;
    private readonly SolvingOptions _options;
    private readonly SolveRequest _solve;

    public Session(SolvingOptions options, ParseResult request, int? rankOfWarmStart)
    {
        (_options, Request) = (options, request);
        SolverOptions = options.ForSolver(request, rankOfWarmStart);
        CancellationToken cancellation = Cluster.World?.Cancellation ?? _interruption.Token;
        _solve = new(options.ForSolve(request), SolverOptions, progress: null, cancellation);
        History = request.GetValue(options.Plot) is null ? null : new(Stopwatch.StartNew());
        _signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt),
        ];
    }

    public ParseResult Request { get; }

    /// <summary>What the user asked of the final solve.</summary>
    public SolverOptions SolverOptions { get; }

    /// <summary>The user's rule, with the time that is left.</summary>
    public StoppingRule Rule => _solve.Rule;

    public CancellationToken Cancellation => _solve.Cancellation;

    public TimeSpan Elapsed => _solve.Elapsed;

    public bool IsQuiet => Request.GetValue(_options.Quiet);

    /// <summary>The gaps of every solve so far, under --plot.</summary>
    public GapHistory? History { get; }

    /// <summary>Puts the listener that saves checkpoints before the others.</summary>
    public required Func<IProgress<StepReport>?, IProgress<StepReport>?> AddCheckpoints { get; init; }

    /// <summary>Whether there is a warm start, other than a checkpoint with stages to take up.</summary>
    public bool HasWarmStart { get; init; }

    /// <summary>Runs some solving with a listener for the display, the plot and the checkpoints, if any.</summary>
    public TResult Run<TResult>(Func<SolveRequest, TResult> work)
    {
        Garbage.Release();
        return IsQuiet ? Record(null) : ProgressDisplay.Show(Rule, Record);

        TResult Record(IProgress<StepReport>? display) => work(_solve with
        {
            Progress = AddCheckpoints(History?.Before(display) ?? display),
            HasStart = HasWarmStart,
        });
    }

    public void Dispose()
    {
        Array.ForEach(_signals, signal => signal.Dispose());
        _interruption.Dispose();
    }

    // The first signal ends the solve with its best answer, and a second one ends the process.
    private void Interrupt(PosixSignalContext signal)
    {
        signal.Cancel = !_interruption.IsCancellationRequested;
        _interruption.Cancel();
        Cluster.World?.Cancel();
    }
}
