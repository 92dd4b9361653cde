using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>Reads, sets up, solves, reports and saves. A command supplies the first two.</summary>
internal abstract class SolvingCommand<TInput> : Command
{
    private readonly SolvingOptions _options = new();
    private readonly Argument<string> _input;

    protected SolvingCommand(string name, string description, Argument<string> input)
        : base(name, description)
    {
        Add(_input = input);
        SetAction(request => (int)Run(request));
    }

    /// <summary>Adds the command's own options and, after them, the common ones.</summary>
    protected void AddOptions(params Option[] own) => Array.ForEach([.. own, .. _options.All], Add);

    protected abstract TInput Read(string path, ParseResult request);

    protected abstract Problem SetUp(TInput input, ParseResult request);

    /// <summary>The labels of V's rows, by which a warm start is matched to the input.</summary>
    protected virtual IReadOnlyList<LabelledRows> LabelsOf(TInput input) => [];

    private ExitCode Run(ParseResult request)
    {
        _options.Validate(request);
        string path = request.GetRequiredValue(_input);
        AtomicFile? output = request.GetValue(_options.Out) is { } target ? AtomicFile.Create(target) : null;
        TInput input = Read(path, request);
        WarmStartFile? start = request.GetValue(_options.WarmStart) is { } file ? new(file, LabelsOf(input)) : null;

        var clock = Stopwatch.StartNew();
        Problem problem = Blame.On(path, () => SetUp(input, request));
        SolverOptions options = _options.ForSolver(request, start?.Rank);
        using var solver = new Solver<double>(problem.Objective, problem.Constraint, options);
        start?.ApplyTo(solver);
        SolveResult result = SolveUntilInterrupted(solver, request, clock);
        PaperDiagnostics? diagnostics =
            options.Method == Method.LowRank ? new(solver.EstimateEigengap(), solver.CertifiedFrom) : null;
        var summary = new Summary(result, diagnostics, clock.Elapsed);

        // Neither a full disk nor a closed pipe may cost the user the other output.
        try
        {
            output?.Write(stream => SolutionFile.Write(stream, problem, solver.Solution, result));
        }
        finally
        {
            summary.Print(request.GetValue(_options.Json));
        }

        return result.Status == SolveStatus.Optimal ? ExitCode.Success : ExitCode.StoppedShort;
    }

    private SolveResult SolveUntilInterrupted(Solver<double> solver, ParseResult request, Stopwatch clock)
    {
        using var interruption = new CancellationTokenSource();
        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        return request.GetValue(_options.Quiet)
            ? Solve(progress: null)
            : ProgressDisplay.Show(_options.ForSolve(request, clock.Elapsed), Solve);

        SolveResult Solve(IProgress<StepReport>? progress) =>
            solver.Solve(_options.ForSolve(request, clock.Elapsed), progress, interruption.Token);

        // The first signal ends the solve with its best answer, and a second one ends the process.
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        }
    }
}
