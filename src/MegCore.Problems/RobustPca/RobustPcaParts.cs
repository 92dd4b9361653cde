namespace MegCore.Problems;

/// <summary>A matrix as a low-rank part plus a sparse part, up to δ in each cell.</summary>
/// <param name="LowRank">The low-rank part, which also fills the missing cells.</param>
/// <param name="Sparse">The outliers, row after row, with 0 in every other cell.</param>
public sealed record RobustPcaParts(LowRankMatrix LowRank, double[] Sparse);

/// <summary>The answer to a <see cref="RobustPcaProblem"/>.</summary>
/// <param name="Parts">The two parts.</param>
/// <param name="Threshold">δ, given or chosen.</param>
/// <param name="Penalty">μ, given or chosen.</param>
/// <param name="Result">The status and the proven gap for that δ and μ.</param>
/// <param name="WasCutShort">Whether a limit, the cancellation or too hard a stage left δ above the noise.</param>
public sealed record RobustPcaFit(
    RobustPcaParts Parts, double Threshold, double Penalty, SolveResult Result, bool WasCutShort);
