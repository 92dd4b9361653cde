namespace MegCore;

/// <summary>The rule by which a solver steps. All but the first are Garber and Kaplan's, and need tr X = τ.</summary>
public enum Method
{
    /// <summary>Finds its own step size, rank and starting point.</summary>
    Adaptive,

    /// <summary>Algorithm 2, at a fixed rank.</summary>
    LowRank,

    /// <summary>Algorithm 1, at O(n³) a step. With a batch size, it runs on stochastic gradients.</summary>
    Exact,

    /// <summary>Algorithm 2 on stochastic gradients.</summary>
    Stochastic,
}
