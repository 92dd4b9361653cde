namespace MegCore;

/// <summary>How the solve of a semidefinite program ended. X and y stay in the <see cref="SdpSolver"/>.</summary>
public readonly record struct SdpResult
{
    /// <summary>Why it ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>⟨F₀, X⟩. As X is only nearly feasible, it can lie a little above the optimum.</summary>
    public double Objective { get; internal init; }

    /// <summary>
    /// Proven, whatever the status, to be at least the objective of every feasible X within the solver's
    /// <see cref="SdpSolver.Constraint"/>. It is infinite where no bound is proven, which can happen only if the trace
    /// is neither fixed nor bounded.
    /// </summary>
    public double Bound { get; internal init; }

    /// <summary>‖A(X) − c‖₂/(1 + ‖c‖₂). For a range, the residual is the distance to it.</summary>
    public double Infeasibility { get; internal init; }

    /// <summary>
    /// At least the most negative eigenvalue of any block of Σ yₖ·Fₖ − F₀, relative to the size of that block's terms.
    /// It is 0 where the bound is proven.
    /// </summary>
    public double DualInfeasibility { get; internal init; }

    /// <summary>The method that gave the answer: the adaptive one or the interior-point one.</summary>
    public Method Method { get; internal init; }

    /// <summary>
    /// The larger of |bound − objective| and bound − objective + yᵀ·(A(X) − c). With no bound, cᵀ·y stands for it, and
    /// what the dual infeasibility could cost at this X is added.
    /// </summary>
    public double Gap { get; internal init; }

    /// <inheritdoc cref="SolveResult.Rank"/>
    public int Rank { get; internal init; }

    /// <inheritdoc cref="SolveResult.Iterations"/>
    public int Iterations { get; internal init; }

    /// <inheritdoc cref="SolveResult.GradientProducts"/>
    public long GradientProducts { get; internal init; }

    /// <inheritdoc cref="SolveResult.Elapsed"/>
    public TimeSpan Elapsed { get; internal init; }
}
