namespace MegCore.Problems;

/// <summary>The answer to a <see cref="CompletionProblem"/>.</summary>
/// <param name="Model">The completed matrix.</param>
/// <param name="Radius">The bound on the nuclear norm, given or chosen.</param>
/// <param name="Result">The status and the proven gap of the fit to all entries at that radius.</param>
/// <param name="WasCutShort">Whether a limit or the cancellation ended the search for the radius.</param>
public sealed record CompletionFit(CompletionModel Model, double Radius, SolveResult Result, bool WasCutShort);
