namespace MegCore.Paper.Experiments;

/// <summary>Section 7 of Garber and Kaplan. Costly rows have fewer than its 20 runs.</summary>
internal static class Rows
{
    private static readonly Setting Stall =
        new(new(Order: 200, Rank: 1) { Count = 1, Noise = 0, Trace = 200 }) { StepSize = 0.03 };

    public static Row[] All { get; } =
    [
        new(Known(rank: 1, n: 100), Runs: 20, ExactRuns: 0, new(0.1593, 0.0439, 5.3665, 0.0065, 1)),
        new(Known(rank: 1, n: 200), Runs: 20, ExactRuns: 5, new(0.1674, 0.0471, 5.2046, 0.0129, 1, 1)),
        new(Known(rank: 1, n: 400), Runs: 20, ExactRuns: 0, new(0.1732, 0.0487, 5.3049, 0.0264, 1)),
        new(Known(rank: 1, n: 600), Runs: 2, ExactRuns: 0, new(0.1702, 0.0489, 5.2400, 0.0395, 1)),
        new(Known(rank: 5, n: 100), Runs: 20, ExactRuns: 0, new(0.5763, 0.0780, 5.8528, 0.0079, 1)),
        new(Known(rank: 5, n: 200), Runs: 20, ExactRuns: 3, new(0.2072, 0.0561, 5.6697, 0.0136, 1, 1)),
        new(Known(rank: 5, n: 400), Runs: 2, ExactRuns: 0, new(0.1307, 0.0451, 5.5942, 0.0271, 1)),
        new(Known(rank: 5, n: 600), Runs: 2, ExactRuns: 0, new(0.1101, 0.0381, 5.5771, 0.0404, 1)),
        new(Known(rank: 20, n: 100), Runs: 20, ExactRuns: 0, new(2.2782, 0.0638, 3.3870, 0.0167, 5.7)),
        new(Known(rank: 20, n: 200), Runs: 2, ExactRuns: 2, new(1.2007, 0.0437, 3.3210, 0.0156, 8.6, 8.6)),
        new(Known(rank: 20, n: 300), Runs: 2, ExactRuns: 0, new(0.6729, 0.0365, 3.2839, 0.0265, 11.35)),

        new(Known(rank: 1, n: 200) with { SvdRank = 3 }, Runs: 20, ExactRuns: 5, new(CertifiedFrom: 2)),
        new(Known(rank: 5, n: 200) with { SvdRank = 10 }, Runs: 20, ExactRuns: 3, new(CertifiedFrom: 3.85)),
        new(Known(rank: 20, n: 200) with { SvdRank = 30 }, Runs: 2, ExactRuns: 2, new(CertifiedFrom: 9.25)),

        new(new(new(200, Rank: 5, Pairs: 10)), Runs: 2, ExactRuns: 2, new(1.5218, 0.0539, 56.6864, 0.0244, 18.4)),
        new(new(new(200, Rank: 5, Pairs: 50)), Runs: 2, ExactRuns: 2, new(3.0973, 0.0505, 284.1826, 0.1236, 4.5)),

        new(Stall, Runs: 20, ExactRuns: 20, new()),
    ];

    /// <summary>Every line in a few seconds: the paper's two cheapest rows, and smaller kin of the others.</summary>
    public static Row[] Quick { get; } =
    [
        Shortened("rank1-n100"),
        Shortened("rank5-n100"),
        new(Known(rank: 1, n: 60) with { SvdRank = 3 }, Runs: 2, ExactRuns: 2, new()),
        new(new(new(Order: 40, Rank: 2, Pairs: 10)), Runs: 1, ExactRuns: 1, new()),
        new(Stall, Runs: 1, ExactRuns: 1, new()),
    ];

    private static Setting Known(int rank, int n) => new(new(n, rank));

    /// <summary>Of the paper's figures, only the dual gap still changes after 40 steps.</summary>
    private static Row Shortened(string name)
    {
        Row row = All.Single(row => row.Name == name);
        return new(row.Setting with { Steps = 40 }, row.Runs, ExactRuns: 1, row.Paper with { DualGap = null });
    }
}
