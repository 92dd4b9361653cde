namespace MegCore;

/// <summary>The rule by which a solver steps.</summary>
public enum Method
{
    /// <summary>Finds its own step size, rank and starting point.</summary>
    Adaptive,

    /// <summary>Garber and Kaplan's Algorithm 2, at a fixed rank and for tr X = τ.</summary>
    LowRank,
}
