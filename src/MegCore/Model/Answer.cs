namespace MegCore;

/// <summary>Which X a stochastic method gives when a solve ends. Later steps go on from the last iterate.</summary>
public enum Answer
{
    /// <summary>The last iterate.</summary>
    Last,

    /// <summary>The mean of all iterates since the start, for <see cref="Method.Exact"/>.</summary>
    Average,

    /// <summary>An iterate drawn uniformly from all since the start.</summary>
    Uniform,
}
