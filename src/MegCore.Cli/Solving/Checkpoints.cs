using System.Diagnostics;
using System.Numerics;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>What --checkpoint asks for. With no interval, one is chosen that costs little time.</summary>
internal sealed record CheckpointRequest(AtomicFile File, double? Seconds);

/// <summary>Saves where the work stands, between steps, and takes up the stages of an earlier run.</summary>
/// <param name="request">Null if there is only an earlier run to take up.</param>
/// <param name="labels">The labels of V's rows.</param>
/// <param name="start">The warm start, if there is one.</param>
internal sealed class Checkpoints<T>(
    CheckpointRequest? request, IReadOnlyList<LabelledRows> labels, WarmStartFile<T>? start) : IJournalKeeper<T>
    where T : unmanaged, INumberBase<T>
{
    private const double UsualSeconds = 5, LeastWaitPerSave = 20;

    private readonly Stopwatch _sinceSave = Stopwatch.StartNew();
    private double _interval = request?.Seconds ?? UsualSeconds;
    private IProgress<StepReport>? _next;
    private Subject? _final;
    private bool _isFailing;

    public StageJournal<T> Journal { get; } = new(start?.Stages ?? []);

    /// <summary>A listener that passes each report on. With nothing to do, it is the next one itself.</summary>
    public IProgress<StepReport>? Before(IProgress<StepReport>? next)
    {
        _next = next;
        return request is null && start is not { Stages: [_, ..] } ? next : this;
    }

    /// <summary>Turns from the stages to the solve that counts.</summary>
    public void Follow(TraceConstraint trace, Func<FactoredMatrix<T>> solution, Func<double[]>? multipliers = null) =>
        _final = new(trace, solution, multipliers);

    public void Report(StepReport value)
    {
        _next?.Report(value);
        if (_sinceSave.Elapsed.TotalSeconds >= _interval)
        {
            // A stage has another objective, and a stochastic step only estimates it.
            Save(_final is null || double.IsNaN(value.GapEstimate) ? double.NaN : value.Objective);
        }
    }

    /// <summary>Saves now. A failure costs a note, and never the solve.</summary>
    public void Save(double objective)
    {
        _sinceSave.Restart();
        try
        {
            request?.File.Write(stream => Write(stream, objective));
            _isFailing = false;
        }
        catch (Exception fault) when (fault is IOException or OutOfMemoryException)
        {
            Output.PrintNotes(_isFailing ? [] : [$"the solve goes on, but a checkpoint is lost: {fault.Message}"]);
            _isFailing = true;
        }

        _interval = request?.Seconds ?? Math.Max(UsualSeconds, LeastWaitPerSave * _sinceSave.Elapsed.TotalSeconds);
        _sinceSave.Restart();
    }

    private void Write(Stream stream, double objective)
    {
        Subject subject = _final ?? new(Journal.RunningConstraint!, () => Journal.Running!.Solution, null);
        using var file = new NpzWriter(stream);
        SolutionFile.WritePoint(file, subject.Solution(), subject.Trace);
        SolutionFile.WriteVerdict(file, SolutionFile.CheckpointStatus, objective, gap: double.PositiveInfinity);
        if (subject.Multipliers is not null)
        {
            file.Write(SolutionFile.MultipliersArray, subject.Multipliers());
        }

        foreach ((string name, string[] rows) in labels)
        {
            file.Write(name, rows);
        }

        StageArrays.Write(file, Journal.Records, subject.Solution().Order);
    }

    private sealed record Subject(TraceConstraint Trace, Func<FactoredMatrix<T>> Solution, Func<double[]>? Multipliers);
}
