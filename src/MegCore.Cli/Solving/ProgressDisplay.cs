using System.Diagnostics;
using Spectre.Console;

namespace MegCore.Cli.Solving;

/// <summary>Progress on standard error: a live bar on a terminal, and otherwise a line now and then.</summary>
internal static class ProgressDisplay
{
    public static TResult Show<TResult>(StoppingRule rule, Func<IProgress<StepReport>, TResult> solve) =>
        Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
            ? solve(new Throttle(TimeSpan.FromSeconds(5), (report, _) => Output.PrintRemark(Describe(report))))
            : ShowLive(rule, solve);

    private static TResult ShowLive<TResult>(StoppingRule rule, Func<IProgress<StepReport>, TResult> solve)
    {
        IAnsiConsole terminal = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Ansi = OperatingSystem.IsWindows() ? AnsiSupport.Detect : AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
        });
        ProgressColumn[] extras =
            terminal.Profile.Width < 80 ? [] : [new ProgressBarColumn { Width = 12 }, new ElapsedTimeColumn()];
        return terminal.Progress()
            .AutoClear(true)
            .Columns([new TaskDescriptionColumn(), .. extras])
            .Start(context =>
            {
                ProgressTask bar = context.AddTask("starting", maxValue: 1);
                double firstGap = 0;
                return solve(new Throttle(TimeSpan.FromSeconds(0.05), (report, elapsed) =>
                {
                    firstGap = double.MaxNumber(firstGap, report.GapEstimate);
                    bar.Description = Describe(report);
                    bar.Value = Math.Max(bar.Value, FractionDone(rule, report, elapsed, firstGap));
                }));
            });
    }

    private static string Describe(StepReport report) => $"step {report.Iteration,4}  f " + report switch
    {
        { Infeasibility: > 0 } => $"{report.Objective,-9:g6} gap ~{report.GapEstimate,-7:0.0e+0} "
            + $"infeas {report.Infeasibility,-5:0e+0} rank {report.Rank}",
        { GapEstimate: double.NaN } => $"~{report.Objective,-10:g4} (from one batch)",
        _ => $"{report.Objective,-15:g10} gap ~{report.GapEstimate,-7:0.0e+0}  rank {report.Rank}",
    };

    /// <summary>
    /// The way towards whichever end is nearest. The gap falls geometrically, so it counts in digits.
    /// </summary>
    private static double FractionDone(StoppingRule rule, StepReport report, TimeSpan elapsed, double firstGap)
    {
        // Constraints that are further from the tolerance than the gap is hold the bar back.
        double allowedGap = rule.Tolerance * Math.Abs(report.Objective);
        double gap = Math.Max(report.GapEstimate, report.Infeasibility * Math.Abs(report.Objective));
        double?[] fractions =
        [
            Math.Log(firstGap / gap) / Math.Log(firstGap / allowedGap),
            (double)report.Iteration / rule.MaxIterations,
            elapsed / rule.TimeLimit,
        ];
        return Math.Min(0.99, fractions.Where(fraction => fraction > 0).Max() ?? 0);
    }

    /// <summary>Passes a report on at most once an interval, on the solver's thread.</summary>
    private sealed class Throttle(TimeSpan interval, Action<StepReport, TimeSpan> show) : IProgress<StepReport>
    {
        private readonly Stopwatch _clock = Stopwatch.StartNew();
        private TimeSpan _shownAt;

        public void Report(StepReport value)
        {
            if (_clock.Elapsed - _shownAt >= interval)
            {
                _shownAt = _clock.Elapsed;
                show(value, _shownAt);
            }
        }
    }
}
