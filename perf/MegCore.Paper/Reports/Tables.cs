using MegCore.Paper.Experiments;

namespace MegCore.Paper.Reports;

/// <summary>The tables, in Markdown. A cell is our mean ± standard deviation, then the paper's mean.</summary>
internal static class Tables
{
    private static readonly Column
        Name = new("Row", result => $"`{result.Row.Name}`"),
        Rank = new("Rank", result => $"{result.Row.Setting.Problem.Rank}"),
        Order = new("n", result => $"{result.Row.Setting.Problem.Order}"),
        Runs = new("Runs", result => $"{result.Runs.Length}"),
        CertifiedFrom = Beside("Certified from", run => run.CertifiedFrom, paper => paper.CertifiedFrom, "0.##");

    private static readonly Column[] Recovery =
    [
        Runs,
        Beside("Start error", run => run.StartError, paper => paper.StartError, "0.000"),
        Beside("Recovery error", run => run.RecoveryError, paper => paper.RecoveryError, "0.0000"),
        Beside("Eigengap", run => run.Eigengap, paper => paper.Eigengap, "0.00"),
        Beside("Dual gap", run => run.DualGap, paper => paper.DualGap, "0.0000"),
        CertifiedFrom,
    ];

    private static readonly Column[] Certificates =
    [
        Rank,
        Runs,
        CertifiedFrom with { Heading = "From all n eigenvalues" },
        Beside("From r + 1", run => run.CheaplyCertifiedFrom, paper => paper.CheaplyCertifiedFrom, "0.##"),
        Count("Runs alike at every step", run => run.LowRank.Failures.SequenceEqual(run.LowRank.CheapFailures)),
    ];

    private static readonly Column[] Overestimate =
    [
        Rank,
        new("r", result => $"{result.Row.Setting.SvdRank}"),
        Runs,
        CertifiedFrom,
        Ours("Start error", run => run.LowRank.StartError, "0.000"),
        Ours("Recovery error", run => run.LowRank.RecoveryError, "0.0000"),
    ];

    private static readonly Column[] Stall =
    [
        Runs,
        Convergence("Steps of `exact`", run => run.Exact!.Values),
        Convergence("Steps of `low-rank`", run => run.LowRank.Values),
        Ours("Last Bregman distance", run => run.Exact!.Distances[^1], "0.00"),
        Ours("Steps at which the certificate fails", run => run.LowRank.Failures.Length, "0"),
    ];

    private static readonly Column[] Differences =
    [
        Name,
        Difference("Start error", run => run.StartError, paper => paper.StartError),
        Difference("Recovery error", run => run.RecoveryError, paper => paper.RecoveryError),
        Difference("Eigengap", run => run.Eigengap, paper => paper.Eigengap),
        Difference("Dual gap", run => run.DualGap, paper => paper.DualGap),
        Mean("The tail's share of our dual gap", run => run.LowRank.TailGap / run.LowRank.DualGap, "0%"),
    ];

    private static readonly Column[] Adaptive =
    [
        Name,
        Count("`optimal`", run => run.Adaptive.Status == SolveStatus.Optimal),
        Ours("Steps", run => run.Adaptive.Steps, "0"),
        new("Rank", result => Range(result.Runs.Select(run => run.Adaptive.Rank))),
        Ours("Recovery error", run => run.Adaptive.RecoveryError, "0.0000"),
        Mean("Gap", run => run.Adaptive.Gap, "0.0e0"),
        Mean("f below `low-rank` by", run => run.LowRank.Values[^1] - run.Adaptive.Value, "0.0e0"),
        Mean("Seconds", run => run.Adaptive.Seconds, "0.00"),
        Mean("Seconds of `low-rank`", run => run.LowRank.Seconds, "0.0"),
    ];

    public static string Write(Result[] results)
    {
        IEnumerable<Result> Of(Line line) => results.Where(result => result.Row.Line == line);
        IEnumerable<Result> With(Func<Published, double?> figure) =>
            results.Where(result => figure(result.Row.Paper) is not null);
        Column pairs = new("p", result => $"{result.Row.Setting.Problem.Pairs}");
        return string.Concat(
            Table("Known rank", Of(Line.KnownRank), [Rank, Order, .. Recovery]),
            Table("The cheap certificate", With(paper => paper.CheaplyCertifiedFrom), Certificates),
            Table("Overestimated rank", Of(Line.OverestimatedRank), Overestimate),
            Table("Measurements of higher rank", Of(Line.HigherRankMeasurements), [pairs, .. Recovery]),
            Table("Without strict complementarity", Of(Line.NoStrictComplementarity), Stall),
            Table("Differences from the paper", With(paper => paper.DualGap), Differences),
            Table("`adaptive` on the same instances", results, Adaptive));
    }

    private static string Table(string title, IEnumerable<Result> results, Column[] columns)
    {
        string Cells(Func<Column, string> cell) => $"| {string.Join(" | ", columns.Select(cell))} |\n";
        string body = string.Concat(results.Select(result => Cells(column => column.Cell(result))));
        return body == "" ? "" : $"## {title}\n\n{Cells(column => column.Heading)}{Cells(_ => "---")}{body}\n";
    }

    private static Column Ours(string heading, Func<Outcome, double> measure, string format) =>
        new(heading, result => result.Spread(measure, format));

    private static Column Mean(string heading, Func<Outcome, double> measure, string format) =>
        new(heading, result => result.Runs.Average(measure).ToString(format, null));

    private static Column Count(string heading, Func<Outcome, bool> holds) =>
        new(heading, result => $"{result.Runs.Count(holds)} of {result.Runs.Length}");

    private static Column Beside(
        string heading, Func<LowRankOutcome, double> ours, Func<Published, double?> theirs, string format) =>
        new(heading, result => result.Spread(run => ours(run.LowRank), format)
            + (theirs(result.Row.Paper) is { } value ? $" ({value.ToString(format, null)})" : ""));

    private static Column Difference(
        string heading, Func<LowRankOutcome, double> ours, Func<Published, double?> theirs) =>
        new(heading, result =>
            $"{(result.Runs.Average(run => ours(run.LowRank)) / theirs(result.Row.Paper)) - 1:+0%;−0%;0%}");

    private static Column Convergence(string heading, Func<Outcome, double[]> values) => new(heading, result =>
    {
        int[] steps = [.. result.Runs.Select(run => Result.StepsToConverge(values(run))).OfType<int>()];
        int others = result.Runs.Length - steps.Length;
        return steps is [] ? "never" : Range(steps) + (others > 0 ? $"; not yet in {others} of the runs" : "");
    });

    private static string Range(IEnumerable<int> values) =>
        values.Min() == values.Max() ? $"{values.Min()}" : $"{values.Min()} to {values.Max()}";

    private sealed record Column(string Heading, Func<Result, string> Cell);
}
