using System.CommandLine;
using System.Numerics;
using MegCore.Cli.Plots;
using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>Reads, sets up, solves, reports and saves. A command supplies the first two.</summary>
internal abstract class SolvingCommand<TInput, T> : Command
    where T : unmanaged, INumberBase<T>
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

    /// <summary>The command's own options that name a file to write.</summary>
    protected virtual Option<string>[] OwnOutputs => [];

    protected abstract TInput Read(string path, ParseResult request);

    /// <summary>An <see cref="ArgumentException"/> from here is reported as a fault of the input file.</summary>
    protected abstract Problem<T> SetUp(TInput input, Session session);

    /// <summary>The labels of V's rows, by which a warm start is matched to the input.</summary>
    protected virtual IReadOnlyList<LabelledRows> LabelsOf(TInput input) => [];

    /// <summary>A command whose input decides the scalar passes another set-up here.</summary>
    protected virtual ExitCode Solve(Job job) => Solve(job, SetUp);

    protected ExitCode Solve<TScalar>(Job job, Func<TInput, Session, Problem<TScalar>> setUp)
        where TScalar : unmanaged, INumberBase<TScalar>
    {
        (ParseResult request, string path, TInput input, AtomicFile? output, AtomicFile? plot) = job;
        WarmStartFile<TScalar>? start =
            request.GetValue(_options.WarmStart) is { } file ? new(file, LabelsOf(input)) : null;

        using var session = new Session(_options, request, start?.Rank);
        Problem<TScalar> problem = Blame.On(path, () => setUp(input, session));
        using Solver<TScalar> solver = Blame.OnOptions(
            () => new Solver<TScalar>(problem.Objective, problem.Constraint, session.SolverOptions));
        if (start is not null)
        {
            start.ApplyTo(solver);
        }
        else if ((_options.Paper.FindStart(problem, session) ?? problem.Start) is var (vectors, weights))
        {
            solver.WarmStart(new(vectors, problem.Objective.Order, weights.Length), weights);
        }

        SolveResult result =
            session.WithProgress(progress => solver.Solve(session.Rule, progress, session.Cancellation));
        Figure[] figures =
        [
            .. PaperFigures.Of(solver, session.SolverOptions, result, problem.Constraint.Trace),
            .. problem.Describe?.Invoke(solver.Solution) ?? [],
        ];
        var summary = new Summary(result, session.SolverOptions.Method, figures, session.Elapsed);

        // Neither a full disk nor a closed pipe may cost the user the other output.
        try
        {
            output?.Write(stream => SolutionFile.Write(stream, problem, solver.Solution, result));
            problem.SaveOwnFiles?.Invoke(solver.Solution);
            plot?.Write(stream => PlotFile.Write(
                stream, summary, session.History!, solver.Solution, problem.Depict?.Invoke(solver.Solution)));
        }
        finally
        {
            summary.Print(request.GetValue(_options.Json));
        }

        return result.Status == SolveStatus.Optimal ? ExitCode.Success : ExitCode.StoppedShort;
    }

    private ExitCode Run(ParseResult request)
    {
        _options.Validate(request);
        RequireDistinctOutputs(request);
        string path = request.GetRequiredValue(_input);
        AtomicFile? output = request.GetValue(_options.Out) is { } target ? AtomicFile.Create(target, path) : null;
        AtomicFile? plot = request.GetValue(_options.Plot) is { } picture ? AtomicFile.Create(picture, path) : null;
        return Solve(new(request, path, Read(path, request), output, plot));
    }

    private void RequireDistinctOutputs(ParseResult request)
    {
        Option<string>[] outputs = [.. OwnOutputs, _options.Out, _options.Plot];
        IEnumerable<string>? clash = outputs.Where(option => !string.IsNullOrEmpty(request.GetValue(option)))
            .GroupBy(option => Path.GetFullPath(request.GetRequiredValue(option)), option => option.Name)
            .FirstOrDefault(names => names.Count() > 1);
        if (clash is not null)
        {
            throw new UsageException($"{string.Join(" and ", clash)} name the same file.");
        }
    }

    /// <summary>A request whose input has been read, and whose outputs can be written.</summary>
    protected sealed record Job(ParseResult Request, string Path, TInput Input, AtomicFile? Output, AtomicFile? Plot);
}
