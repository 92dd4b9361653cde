namespace MegCore.Problems;

/// <summary>How the intensities z that X predicts are compared with the observed y.</summary>
public enum PhaseLoss
{
    /// <summary>½ Σ (z − y)². Noise may have made some y negative.</summary>
    Squared,

    /// <summary>Σ z − y − y·log(z/y): the maximum likelihood for photon counts.</summary>
    Poisson,
}
