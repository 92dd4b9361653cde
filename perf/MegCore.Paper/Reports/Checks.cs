using MegCore.Paper.Experiments;
using MegCore.Paper.Instances;

namespace MegCore.Paper.Reports;

/// <summary>What must be true of the results. Each method yields its claims, and whether they hold.</summary>
internal static class Checks
{
    /// <summary>The paper's conclusions, and the agreement of independent methods, in every run.</summary>
    public static IEnumerable<(string Claim, bool Holds)> OfRuns(Result result)
    {
        (string, bool) Every(string claim, Func<Outcome, bool> holds) =>
            ($"{result.Row.Name}: {claim}", result.Runs.All(holds));

        yield return Every("adaptive proves its answer", run => run.Adaptive.Status == SolveStatus.Optimal);
        yield return Every(
            "each method's gap covers its excess over the other",
            run => run.LowRank.Values[^1] - run.LowRank.DualGap <= run.Adaptive.Value
                && run.Adaptive.Value - run.Adaptive.Gap <= run.LowRank.Values[^1]);
        yield return Every(
            "the cheap certificate implies the full one",
            run => !run.LowRank.Failures.Except(run.LowRank.CheapFailures).Any());
        if (result.Row.Line == Line.NoStrictComplementarity)
        {
            yield return Every("exact converges in 20 steps", run => Result.StepsToConverge(run.Exact!.Values) <= 20);
            yield return Every("low-rank stalls", run => run.LowRank.Values[20] > 0.9 * run.LowRank.Values[0]);
            yield return Every("the certificate warns of it", run => run.LowRank.CertifiedFrom > 20);
            yield break;
        }

        yield return Every("the certificate soon holds", run => run.LowRank.CertifiedFrom <= run.Setting.Steps / 4);
        yield return Every("low-rank converges", run => run.LowRank.Values[^1] <= 1.001 * run.Adaptive.Value);
        if (result.Row.ExactRuns > 0)
        {
            yield return Every("exact ends nearby", run => run.Exact is null or { Distances: [.., < 1e-3] });
        }
    }

    /// <summary>Our means against the paper's.</summary>
    public static IEnumerable<(string Claim, bool Holds)> AgainstPaper(Result result)
    {
        (string, bool) Near(string name, Func<LowRankOutcome, double> ours, double? theirs, double tolerance) => (
            $"{result.Row.Name}: the {name} is within {tolerance:0%} of the paper's",
            Math.Abs((result.Runs.Average(run => ours(run.LowRank)) / theirs!.Value) - 1) <= tolerance);

        if (result.Row.Paper is { RecoveryError: not null } paper)
        {
            yield return Near("start error", run => run.StartError, paper.StartError, 0.15);
            yield return Near("recovery error", run => run.RecoveryError, paper.RecoveryError, 0.15);
            yield return Near("eigengap", run => run.Eigengap, paper.Eigengap, 0.1);
        }
    }

    /// <summary>The packed objective against the library's, on one instance and at a point with a tail.</summary>
    public static IEnumerable<(string Claim, bool Holds)> OfPackedObjective()
    {
        var problem = new Problem(Order: 13, Rank: 2, Pairs: 3);
        double[] ValueAndGradient(bool isPacked)
        {
            IObjective<double> objective = new Instance(problem, run: 0, isPacked).CreateObjective();
            double[] vector = new Sampler(1).OnSphere(13, norm: 1), block = new Sampler(2).OnSphere(13 * 3, norm: 1);
            double value = objective.Evaluate(new(new(vector, 13, 1), [4.0], tail: 0.2));
            var product = new double[block.Length];
            objective.ApplyGradient(new(block, 13, 3), new(product, 13, 3));
            return [value, objective.Scale!.Value, objective.GradientTrace!.Value, .. product];
        }

        yield return (
            "the packed objective equals SensingObjective to single precision",
            ValueAndGradient(isPacked: true).Zip(ValueAndGradient(isPacked: false))
                .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-5 * Math.Max(1, Math.Abs(pair.Second))));
    }
}
