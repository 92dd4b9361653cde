namespace MegCore;

/// <summary>How a solve ended. X itself is <see cref="Solver{T}.Solution"/>.</summary>
public readonly record struct SolveResult
{
    /// <summary>Why it ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>f(X).</summary>
    public double Objective { get; internal init; }

    /// <summary>A proven bound on f(X) − f*.</summary>
    public double Gap { get; internal init; }

    /// <summary>The number of vectors in X.</summary>
    public int Rank { get; internal init; }

    /// <summary>The steps that this solve took.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The vectors that this solve applied the objective's gradient to, the certificate's included.</summary>
    public long GradientProducts { get; internal init; }

    /// <summary>The time that this solve took.</summary>
    public TimeSpan Elapsed { get; internal init; }
}
