namespace MegCore;

/// <summary>Where a solver stands after a step.</summary>
public readonly record struct StepReport
{
    /// <summary>
    /// The steps taken in this solve or, from <see cref="Solver{T}.Step"/>, since the solver was built.
    /// </summary>
    public long Iteration { get; internal init; }

    /// <summary>f(X) or, after a stochastic step, its batch's estimate of f before the step.</summary>
    public double Objective { get; internal init; }

    /// <summary>A guess at the gap, mostly low. It proves nothing, and is NaN after a stochastic step.</summary>
    public double GapEstimate { get; internal init; }

    /// <summary>For a semidefinite program, ‖A(X) − c‖₂/(1 + ‖c‖₂). Otherwise 0.</summary>
    public double Infeasibility { get; internal init; }

    /// <summary>The number of vectors in X.</summary>
    public int Rank { get; internal init; }
}
