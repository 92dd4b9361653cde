namespace MegCore;

/// <summary>How the probabilities p of the outcomes are fitted to their counts.</summary>
public enum TomographyLoss
{
    /// <summary>Maximum likelihood: f = −Σ (count / all counts)·log p.</summary>
    Likelihood,

    /// <summary>Least squares: f = ½ Σ (p − count / the counts of its setting)².</summary>
    Squared,
}
