namespace MegCore.Problems;

/// <summary>A matrix as a low-rank part plus a sparse part, up to δ in each cell.</summary>
internal sealed record RobustPcaParts(LowRankMatrix LowRank, double[] Sparse);
