namespace MegCore.Problems;

// What is chosen before the final solve: the units, and the bound.
public sealed partial class CompletionProblem
{
    // The final fit is the only one to the full tolerance, so the search leaves it much of the time.
    private const double ShareOfTime = 0.6;

    // A tenth of so many entries ranks the radii well. Fewer are split several times, which costs no more.
    private const int AmpleEntries = 10_000, MostSplits = 9;

    /// <summary>
    /// This problem, or its twin for a table of measurements, which takes and gives the same units. The notes say what
    /// was guessed about the data.
    /// </summary>
    internal (CompletionProblem Problem, string[] Notes) Pose(double? nuclearNorm)
    {
        bool isScalable = Loss is CompletionLoss.Squared or CompletionLoss.Huber;
        if (!isScalable && Scaling == Problems.Scaling.Columns)
        {
            throw new ArgumentException("Columns can be scaled only under the squared loss or Huber's.");
        }

        ScalingRule rule =
            RuleFor(_observations, isScalable ? Scaling : Problems.Scaling.None, nuclearNorm is not null);
        (ColumnScales? scales, string? note) = rule.Apply(_observations);
        bool regresses = (IsTable || scales is not null) && nuclearNorm is null && Loss == CompletionLoss.Squared
            && GapRegression.Suits(_observations);
        CompletionProblem posed = scales is null && !regresses
            ? this
            : new(_observations, Centering, Loss, _givenThreshold, scales, regresses);
        string?[] notes = Loss != CompletionLoss.Squared ? [note]
            : [note, scales?.NoteOnStrays(_observations), Confidence.NoteOnCounts(_observations)];
        return (posed, [.. notes.OfType<string>()]);
    }

    /// <summary>
    /// The problem with these entries too, in their shape. δ and the choice to scale stay, while the baseline and the
    /// scales are measured again.
    /// </summary>
    internal CompletionProblem With(Entries more)
    {
        double[] values = [.. _given.Values, .. more.Values];
        Entries all = more with
        {
            Rows = [.. _given.Rows, .. more.Rows],
            Columns = [.. _given.Columns, .. more.Columns],
            Values = Loss == CompletionLoss.Logistic ? Array.ConvertAll(values, y => Math.Max(0, y)) : values,
        };
        ColumnScales? scales = Scales is null ? null : RuleFor(all, Problems.Scaling.Columns, false).Apply(all).Scales;
        return new(all, Centering, Loss, Threshold, scales, RegressesGaps && GapRegression.Suits(all));
    }

    /// <summary>Unless a bound is given, chooses it by hold-out validation.</summary>
    internal CompletionPlan Plan(double? nuclearNorm, SolveRequest request = default)
    {
        int threads = request.Options?.Threads ?? 1;
        if (nuclearNorm is { } radius)
        {
            return new(this, radius, threads);
        }

        // The fits are only ranked, and a proof would hold each far beyond what that needs.
        var stages = new Stages(request, ShareOfTime) { AreProven = false };
        long seed = request.Options?.Seed ?? 0;
        ValidationSplit Split(int index) => new(_observations, _family, FitBaseline, unchecked(seed + index));
        if (Loss == CompletionLoss.Implicit)
        {
            return new RankingPath(this, Split(0), stages, threads).Follow();
        }

        // One split of a small table holds out too few cells to go by, so the median choice of several stands.
        int pairs = RegressesGaps ? Math.Min(MostSplits, AmpleEntries / _observations.Count) / 2 : 0;
        CompletionPlan[] plans =
        [
            .. Enumerable.Range(0, 1 + (2 * pairs)).TakeWhile(index => index == 0 || !stages.WasCutShort)
                .Select(index => new RegularizationPath(this, Split(index), _family, stages, threads).Follow()),
        ];
        plans = plans is [_, .., { WasCutShort: true }] ? plans[..^1] : plans;
        return plans.OrderBy(plan => plan.Radius).ElementAt(plans.Length / 2);
    }

    private ScalingRule RuleFor(Entries entries, Scaling? scaling, bool hasBound) =>
        new(scaling, entries.Peers.Sum(entries.Count) / ((double)entries.RowCount * entries.ColumnCount))
        {
            HasNumberInUnits = hasBound || _givenThreshold is not null,
            Centers = Centering != Centering.None,
            IsLossRobust = Loss == CompletionLoss.Huber,
            HasBiases = true,
            IsTable = IsTable,
        };
}
