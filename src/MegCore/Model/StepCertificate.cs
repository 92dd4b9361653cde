namespace MegCore;

/// <summary>
/// The paper's test of one step of Algorithm 2: log((n − r)·λᵣ₊₁(Y)/(ε·b)) ≤ 2ε, where b is at most tr Y. While it
/// holds, the low-rank steps follow the exact ones. It says nothing of how far X is from the optimum.
/// </summary>
public readonly record struct StepCertificate
{
    /// <summary>t, counted from 1 at the last start.</summary>
    public long Step { get; internal init; }

    /// <summary>εₜ.</summary>
    public double Epsilon { get; internal init; }

    /// <summary>At least the left-hand side, with b as the solver's options ask.</summary>
    public double LogRatio { get; internal init; }

    /// <summary>At least the left-hand side, with b from r + 1 eigenvalues.</summary>
    public double CheapLogRatio { get; internal init; }

    /// <summary>Whether b is a randomised estimate of tr Y, so that <see cref="LogRatio"/> proves nothing.</summary>
    public bool IsEstimate { get; internal init; }

    /// <summary>The step since which the outcome has been the same as now.</summary>
    public long UnchangedSince { get; internal init; }

    /// <summary>Whether the test is passed.</summary>
    public bool Holds => LogRatio <= 2 * Epsilon;

    /// <summary>Whether the test is passed with b from r + 1 eigenvalues.</summary>
    public bool HoldsCheaply => CheapLogRatio <= 2 * Epsilon;

    /// <summary>The step since which it has held without a break, or null if it fails now.</summary>
    public long? HeldSince => Holds ? UnchangedSince : null;

    /// <summary>A bound on the Bregman distance from the exact step to this one, at trace 1.</summary>
    public double BregmanBound => Math.Max(2 * Epsilon, LogRatio);
}
