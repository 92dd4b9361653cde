namespace MegCore;

/// <summary>The rule by which a solver steps. Garber and Kaplan's three need tr X = τ.</summary>
public enum Method
{
    /// <summary>Mirror steps and factor steps, whichever gain more. It needs no step size, rank or start.</summary>
    Adaptive,

    /// <summary>Algorithm 2, at a fixed rank.</summary>
    LowRank,

    /// <summary>Algorithm 1, at O(n³) a step. With a batch size, it runs on stochastic gradients.</summary>
    Exact,

    /// <summary>Algorithm 2 on stochastic gradients.</summary>
    Stochastic,

    /// <summary>The adaptive method's mirror steps, with no factor steps.</summary>
    Mirror,

    /// <summary>For a semidefinite program alone: a primal-dual interior-point method on dense blocks.</summary>
    InteriorPoint,
}
