using MegCore.Objectives;

namespace MegCore.Problems;

/// <summary>
/// Stable principal component pursuit (Zhou, Li, Wright, Candès and Ma, 2010), with the sparse part minimised out:
/// f = Σ Huber_δ(Zᵢⱼ − yᵢⱼ) + μ·tr X/2 over X = [[P, Z], [Zᵀ, Q]]. The certificate needs some bound on the trace, so
/// there is one that is too large to matter.
/// </summary>
internal sealed class RobustPcaPlan(
    ObservedMatrix cells, ObjectiveBase<double> misfit, double threshold, double penalty, double traceBound)
    : Plan<double>(new TracePenalty(misfit, penalty / 2), TraceConstraint.AtMost(traceBound))
{
    /// <summary>δ. The sparse part is what lies further than this from the low-rank part.</summary>
    public double Threshold { get; } = threshold;

    /// <summary>μ, the weight of the nuclear norm.</summary>
    public double Penalty { get; } = penalty;

    /// <summary>Whether the stages ended early. If δ or μ was given, that costs only a good start.</summary>
    public bool StagesEndedEarly { get; init; }

    public int ObservedCount => cells.Count;

    public LowRankMatrix LowRankOf(FactoredMatrix<double> solution) => new(solution, cells.RowCount);

    /// <summary>The two parts that a solver's X stands for.</summary>
    public RobustPcaFit Split(FactoredMatrix<double> solution, SolveResult result = default)
    {
        LowRankMatrix lowRank = LowRankOf(solution);
        return new(this, lowRank, cells.Shrink(lowRank, Threshold), result);
    }
}
