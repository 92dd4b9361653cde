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
    /// <see cref="SdpSolver.Constraint"/>.
    /// </summary>
    public double Bound { get; internal init; }

    /// <summary>‖A(X) − c‖₂/(1 + ‖c‖₂).</summary>
    public double Infeasibility { get; internal init; }

    /// <summary>The larger of |bound − objective| and bound − objective + yᵀ·(A(X) − c).</summary>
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
