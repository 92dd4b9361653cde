namespace MegCore.Problems;

/// <summary>The nuclear norm that did best on a validation split.</summary>
/// <param name="Radius">R.</param>
/// <param name="Start">V and w of the fit at R to the other entries, a warm start for the fit to all.</param>
/// <param name="Path">The radii that were tried, ascending. The first is 0, for the baseline alone.</param>
/// <param name="WasCutShort">Whether a limit or the cancellation ended the search.</param>
internal sealed record RadiusChoice(
    double Radius, (double[] Vectors, double[] Weights)? Start, IReadOnlyList<PathPoint> Path, bool WasCutShort);

/// <summary>One fit along the path of radii.</summary>
/// <param name="Radius">R.</param>
/// <param name="Rank">The rank of the fit.</param>
/// <param name="Loss">Its mean loss on the validation entries.</param>
internal readonly record struct PathPoint(double Radius, int Rank, double Loss);
