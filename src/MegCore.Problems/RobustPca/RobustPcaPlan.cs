using MegCore.Objectives;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>
/// Stable principal component pursuit (Zhou, Li, Wright, Candès and Ma, 2010), with the sparse part minimised out:
/// f = Σ Huber_δ(Zᵢⱼ − yᵢⱼ) + μ·tr X/2 over X = [[P, Z], [Zᵀ, Q]]. The certificate needs some bound on the trace, so
/// there is one that is too large to matter.
/// </summary>
internal sealed class RobustPcaPlan(Entries cells, EntryMap map, double threshold, double penalty, double traceBound)
    : Plan<double>(
        new TracePenalty(new Misfit(map, threshold, cells.Values), penalty / 2), TraceConstraint.AtMost(traceBound))
{
    /// <summary>δ. The sparse part is what lies further than this from the low-rank part.</summary>
    public double Threshold { get; } = threshold;

    /// <summary>μ, the weight of the nuclear norm.</summary>
    public double Penalty { get; } = penalty;

    /// <summary>Whether the stages ended early. If δ or μ was given, that costs only a good start.</summary>
    public bool StagesEndedEarly { get; init; }

    private Entries Cells { get; } = cells;

    public LowRankMatrix LowRankOf(FactoredMatrix<double> solution) => new(solution, Cells.RowCount);

    /// <summary>The two parts that a solver's X stands for.</summary>
    public RobustPcaFit Split(FactoredMatrix<double> solution, SolveResult result = default)
    {
        LowRankMatrix lowRank = LowRankOf(solution);
        double[] sparse = new double[Cells.RowCount * Cells.ColumnCount];
        for (int k = 0; k < Cells.Count; k++)
        {
            // Soft thresholding: Huber_δ(r) is the least value of (r − s)²/2 + δ·|s|, which this s attains.
            (int row, int column) = (Cells.Rows[k], Cells.Columns[k]);
            double residual = Cells.Values[k] - lowRank[row, column];
            sparse[(row * Cells.ColumnCount) + column] = residual - Math.Clamp(residual, -Threshold, Threshold);
        }

        return new(this, lowRank, sparse, result);
    }

    private sealed class Misfit(EntryMap map, double threshold, double[] values)
        : MeasuredObjective<double>(map, new HuberLoss(threshold), values);
}
