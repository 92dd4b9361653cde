namespace MegCore.Problems;

/// <summary>The answer to a <see cref="RobustPcaProblem"/>: two parts that add up to the matrix, within δ.</summary>
public sealed class RobustPcaFit
{
    internal RobustPcaFit(RobustPcaPlan plan, LowRankMatrix lowRank, double[] sparse, SolveResult result)
    {
        (LowRank, Sparse, Result) = (lowRank, sparse, result);
        (Threshold, Penalty, WasCutShort) = (plan.Threshold, plan.Penalty, plan.StagesEndedEarly);

        // The tail of the noise reaches past δ, but not to 2δ.
        (int outliers, double threshold) = (0, Threshold);
        foreach (double cell in sparse)
        {
            outliers += Math.Abs(cell) > threshold ? 1 : 0;
        }

        Outliers = outliers;
    }

    /// <summary>The low-rank part, which also fills the missing cells.</summary>
    public LowRankMatrix LowRank { get; }

    /// <summary>The gross errors, row after row, with 0 in every other cell.</summary>
    public double[] Sparse { get; }

    /// <summary>The number of cells further than 2δ from the low-rank part.</summary>
    public int Outliers { get; }

    /// <summary>δ, given or chosen.</summary>
    public double Threshold { get; }

    /// <summary>μ, given or chosen.</summary>
    public double Penalty { get; }

    /// <summary>The status and the proven gap for that δ and μ.</summary>
    public SolveResult Result { get; }

    /// <summary>Whether a limit, the cancellation or too hard a stage left δ above the noise.</summary>
    public bool WasCutShort { get; }
}
