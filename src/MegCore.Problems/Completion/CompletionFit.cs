namespace MegCore.Problems;

/// <summary>The answer to a <see cref="CompletionProblem"/>.</summary>
public sealed class CompletionFit
{
    internal CompletionFit(CompletionModel model, double nuclearNorm, SolveResult result, bool wasCutShort) =>
        (Model, NuclearNorm, Result, WasCutShort) = (model, nuclearNorm, result, wasCutShort);

    /// <summary>The completed matrix.</summary>
    public CompletionModel Model { get; }

    /// <summary>The bound on the nuclear norm, given or chosen.</summary>
    public double NuclearNorm { get; }

    /// <summary>The status and the proven gap of the fit to all entries under that bound.</summary>
    public SolveResult Result { get; }

    /// <summary>Whether a limit or the cancellation ended the search for the bound.</summary>
    public bool WasCutShort { get; }
}
