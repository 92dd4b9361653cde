namespace MegCore.Paper.Experiments;

/// <summary>The paper's four lines of experiments.</summary>
internal enum Line
{
    KnownRank,
    OverestimatedRank,
    HigherRankMeasurements,
    NoStrictComplementarity,
}

/// <summary>The averages that the paper prints for a row.</summary>
internal sealed record Published(
    double? StartError = null,
    double? RecoveryError = null,
    double? Eigengap = null,
    double? DualGap = null,
    double? CertifiedFrom = null,
    double? CheaplyCertifiedFrom = null);

/// <summary>A row of a table, and perhaps a figure.</summary>
/// <param name="Setting">What is run.</param>
/// <param name="Runs">On how many instances.</param>
/// <param name="ExactRuns">On how many of them Algorithm 1 runs too, for the figure.</param>
/// <param name="Paper">What the paper found.</param>
internal sealed record Row(Setting Setting, int Runs, int ExactRuns, Published Paper)
{
    public Line Line => Setting switch
    {
        { Problem.Noise: 0 } => Line.NoStrictComplementarity,
        { Problem.Pairs: > 1 } => Line.HigherRankMeasurements,
        _ when Setting.SvdRank > Setting.Problem.Rank => Line.OverestimatedRank,
        _ => Line.KnownRank,
    };

    /// <summary>What --filter matches, and what its files are called.</summary>
    public string Name => Line switch
    {
        Line.KnownRank => $"rank{Setting.Problem.Rank}-n{Setting.Problem.Order}",
        Line.OverestimatedRank => $"rank{Setting.Problem.Rank}-svd{Setting.SvdRank}",
        Line.HigherRankMeasurements => $"p{Setting.Problem.Pairs}",
        _ => "stall",
    };
}
