using System.Numerics;

namespace MegCore.Cli.Solving;

/// <summary>What the paper reports of a run of Algorithm 2.</summary>
internal static class PaperFigures
{
    // At the right rank the certificate often fails for the first few steps.
    private const int FailuresToWarn = 10;

    /// <summary>The figures for the summary. A certificate that keeps failing also gets a note.</summary>
    public static Figure[] Of<T>(Solver<T> solver, SolverOptions options, SolveResult result, double trace)
        where T : unmanaged, INumberBase<T>
    {
        if (options.Method is not (Method.LowRank or Method.Stochastic))
        {
            return [];
        }

        bool isInHaste = result.Status is SolveStatus.TimeLimit or SolveStatus.Cancelled;
        double? eigengap = solver.EstimateEigengap(isInHaste ? result.Elapsed / 10 : null);
        if (solver.StepCertificate is { Holds: false } last && last.Step - last.UnchangedSince + 1 >= FailuresToWarn)
        {
            // Short of the rank, the gap per trace is about the eigengap or more. A gap that equals f tells nothing.
            bool isRankEnough = eigengap > 1.3 * result.Gap / trace && result.Gap != result.Objective;
            string cause = (isRankEnough, options.Method == Method.Stochastic) switch
            {
                (true, true) => "the rank looks sufficient, so it needs a larger --batch or --step",
                (true, false) => "the rank looks sufficient, so it needs another --step or more steps",
                (false, true) => "the rank is probably too low: raise --rank, or else --batch",
                (false, false) => "the rank is probably too low: raise --rank",
            };
            Output.PrintNotes($"the step certificate has failed since step {last.UnchangedSince}; {cause}.");
        }

        long? since = solver.StepCertificate?.HeldSince;
        string outcome = since is not null ? $"held from step {since}"
            : solver.StepCertificate is null ? "no step was taken"
            : "fails";
        List<Figure> figures =
        [
            new("eigengap", eigengap, "eigengap", eigengap is null ? "none, at full rank" : $"{eigengap:g4}"),
            new("certified_from", since, "step certificate", outcome),
        ];
        if (options.EstimateCertificateTrace)
        {
            figures.Add(
                new("certificate_is_estimate", true, "", "(an estimate, from a randomised trace: not a proof)"));
        }

        return [.. figures];
    }
}
