namespace MegCore;

/// <summary>Where a solver stands after a step.</summary>
public readonly record struct StepReport
{
    /// <summary>
    /// The steps taken in this solve or, from <see cref="Solver{T}.Step"/>, since the solver was built.
    /// </summary>
    public long Iteration { get; internal init; }

    /// <summary>f(X).</summary>
    public double Objective { get; internal init; }

    /// <summary>An estimate of the gap from below. It costs nothing and proves nothing.</summary>
    public double GapEstimate { get; internal init; }

    /// <summary>The number of vectors in X.</summary>
    public int Rank { get; internal init; }
}
