namespace MegCore.Problems;

/// <summary>
/// How a fit derives a row from its entries. At the optimum Z = L·Rᵀ, each row of L minimises its own loss plus
/// λ/2 times its squared norm, with R held fixed (Srebro, Rennie and Jaakkola, 2005).
/// </summary>
/// <param name="Loss">The fit's.</param>
/// <param name="Centering">The fit's.</param>
/// <param name="Shrinkage">λ.</param>
internal sealed record RowRule(CellLoss Loss, Centering Centering, double Shrinkage)
{
    /// <summary>Its right factor takes the place of R where a <see cref="GapRegression"/> fills the gaps.</summary>
    public LowRankMatrix? Loadings { get; init; }

    /// <summary>What the implicit loss measures a count against.</summary>
    public double MedianCount { get; init; } = 1;

    public bool HasBias => Centering == Centering.Biases && Loss.Scales is null && Loadings is null;
}
