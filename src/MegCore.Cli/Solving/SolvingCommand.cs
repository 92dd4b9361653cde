using System.CommandLine;
using System.Numerics;
using MegCore.Cli.Plots;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>What comes before and after any solve: checks the request, reads, and then reports and saves.</summary>
internal abstract class SolvingCommand<TInput> : Command
{
    private readonly Argument<string> _input;

    protected SolvingCommand(string name, string description, Argument<string> input, SolvingOptions common)
        : base(name, description)
    {
        Common = common;
        Add(_input = input);
        SetAction(request => (int)Run(request));
    }

    protected SolvingOptions Common { get; }

    /// <summary>The command's own options that name a file to write, or a further one to read.</summary>
    protected virtual Option<string>[] OwnFiles => [];

    /// <summary>Whether the command reads and sets up only the share that <see cref="Cluster"/> gives it.</summary>
    protected virtual bool CanShard => false;

    /// <summary>Adds the command's own options and, after them, the common ones.</summary>
    protected void AddOptions(params Option[] own)
    {
        Array.ForEach([.. own, .. Common.All], Add);
        if (!CanShard)
        {
            Common.Mpi.Hidden = true;
            Common.Mpi.Validators.Add(option =>
            {
                if (!option.Implicit)
                {
                    option.AddError($"{Name} runs on one machine: --mpi is for sense, complete and phase.");
                }
            });
        }
    }

    protected abstract TInput Read(string path, ParseResult request);

    /// <summary>The labels of V's rows, by which a warm start is matched to the input.</summary>
    protected virtual IReadOnlyList<LabelledRows> LabelsOf(TInput input) => [];

    /// <summary>The order of X, so that a wrong warm start is refused before any stages are solved.</summary>
    protected virtual int? OrderOf(TInput input) =>
        LabelsOf(input) is [_, ..] labels ? labels.Sum(part => part.Labels.Length) : null;

    protected abstract ExitCode Solve(Job job);

    protected WarmStartFile<T>? ReadWarmStart<T>(Job job)
        where T : unmanaged, INumberBase<T> =>
        Cluster.IsLeader && job.Request.GetValue(Common.WarmStart) is { } file
            ? new(file, LabelsOf(job.Input), OrderOf(job.Input))
            : null;

    /// <summary>Reports and saves. The solution is a function, since a view cannot be kept.</summary>
    protected ExitCode Conclude<T>(
        Job job, Session session, Summary summary, Presentation<T> own, Func<FactoredMatrix<T>> solution)
        where T : unmanaged, INumberBase<T>
    {
        summary = summary with { OwnFigures = [.. summary.OwnFigures, .. own.Describe?.Invoke(solution()) ?? []] };
        summary = summary with { OwnFigures = [.. summary.OwnFigures, .. Cluster.Describe()] };
        summary = summary with { Elapsed = session.Elapsed };

        WriteEach(
            () => job.Output?.Write(stream => Save(stream, summary, own, solution())),
            () => own.SaveOwnFiles?.Invoke(solution()),
            () => job.Plot?.Write(stream =>
                PlotFile.Write(stream, summary, session.History!, solution(), own.Depict?.Invoke(solution()))),
            () => summary.Print(job.Request.GetValue(Common.Json)));
        return summary.Status == SolveStatus.Optimal ? ExitCode.Success : ExitCode.StoppedShort;
    }

    private static void Save<T>(Stream stream, Summary summary, Presentation<T> own, FactoredMatrix<T> solution)
        where T : unmanaged, INumberBase<T>
    {
        using var file = new NpzWriter(stream);
        SolutionFile.WritePoint(file, solution, summary.Trace);
        SolutionFile.WriteVerdict(file, Spelling.Of(summary.Status), summary.Objective, summary.Gap);
        if (summary.Dual is var (end, multipliers))
        {
            file.Write("bound", end.Bound);
            file.Write("infeasibility", end.Infeasibility);
            file.Write("dual_infeasibility", end.DualInfeasibility);
            file.Write(SolutionFile.MultipliersArray, multipliers);
        }

        own.SaveOwnArrays?.Invoke(file, solution);
    }

    // Neither a full disk nor a closed pipe may cost the user the other outputs.
    private static void WriteEach(params ReadOnlySpan<Action> outputs)
    {
        List<string> causes = [];
        foreach (Action write in outputs)
        {
            try
            {
                write();
            }
            catch (Exception fault) when (fault is IOException or OutOfMemoryException)
            {
                causes.Add(InputFile.Explain(fault));
            }
        }

        if (causes.Count > 0)
        {
            throw new IOException(string.Join("; ", causes));
        }
    }

    private ExitCode Run(ParseResult request)
    {
        Common.Validate(request);
        RequireDistinctOutputs(request);
        string path = request.GetRequiredValue(_input);
        AtomicFile? Prepare(Option<string> option) =>
            Cluster.IsLeader && request.GetValue(option) is { } target ? AtomicFile.Create(target, path) : null;
        AtomicFile? output = Prepare(Common.Out), plot = Prepare(Common.Plot);
        CheckpointRequest? checkpoint =
            Prepare(Common.Checkpoint) is { } saved ? new(saved, request.GetValue(Common.CheckpointInterval)) : null;
        TInput input = Read(path, request);
        Garbage.Release();
        return Solve(new(request, path, input, output, plot) { Checkpoint = checkpoint });
    }

    private void RequireDistinctOutputs(ParseResult request)
    {
        Option<string>[] outputs = [.. OwnFiles, Common.Out, Common.Plot, Common.Checkpoint];
        IEnumerable<string>? clash = outputs.Where(option => !string.IsNullOrEmpty(request.GetValue(option)))
            .GroupBy(option => Path.GetFullPath(request.GetRequiredValue(option)), option => option.Name)
            .FirstOrDefault(names => names.Count() > 1);
        if (clash is not null)
        {
            throw new UsageException($"{string.Join(" and ", clash)} name the same file.");
        }
    }

    /// <summary>A request whose input has been read, and whose outputs can be written.</summary>
    protected sealed record Job(ParseResult Request, string Path, TInput Input, AtomicFile? Output, AtomicFile? Plot)
    {
        public CheckpointRequest? Checkpoint { get; init; }
    }
}
