using MegCore.Cli.Solving;
using MegCore.Problems;

namespace MegCore.Cli.Completion;

internal static class UnknownLabels
{
    /// <summary>A note on the pairs that fall back on the baseline, if there are any.</summary>
    public static IEnumerable<string> Describe(int?[] rows, int?[] columns, CompletionLoss loss)
    {
        double unknown = Cluster.Peers.Sum(rows.Zip(columns).Count(pair => pair.First is null || pair.Second is null));
        double all = Cluster.Peers.Sum(rows.Length);
        string fate = loss == CompletionLoss.Implicit
            ? "such a row gets the mean row's scores, and such a column is never recommended"
            : "the baseline predicts them";
        return unknown > 0 ? [$"{unknown} of {all} pairs have a label that the fit never saw, so {fate}"] : [];
    }
}
