namespace MegCore.Problems;

/// <summary>What was given or chosen for a fit, beside its loss.</summary>
/// <param name="Radius">R, the bound on the nuclear norm.</param>
/// <param name="Centering">What the baseline holds.</param>
/// <param name="Threshold">δ, if the loss is Huber's.</param>
/// <param name="Scales">The units of the fit, if they are not the user's.</param>
/// <param name="WasCutShort">Whether the search for R ended early.</param>
/// <param name="Path">See <see cref="CompletionPlan.Path"/>.</param>
internal sealed record CompletionChoices(
    double Radius,
    Centering Centering,
    double? Threshold,
    ColumnScales? Scales,
    bool WasCutShort,
    (double[] Radii, double[] Losses)? Path);
