namespace MegCore.Paper.Experiments;

/// <summary>All that is kept of one run.</summary>
internal sealed record Outcome(Setting Setting, LowRankOutcome LowRank, ExactOutcome? Exact, AdaptiveOutcome Adaptive);

/// <summary>Algorithm 2. Errors and gaps are those of the last iterate.</summary>
internal sealed record LowRankOutcome
{
    public required double StartError { get; init; }

    public required double RecoveryError { get; init; }

    public required double Eigengap { get; init; }

    public required double DualGap { get; init; }

    /// <summary>The part of the dual gap that the mass ε·τ outside the top r directions causes.</summary>
    public required double TailGap { get; init; }

    /// <summary>The steps, from 1, at which the certificate failed with b from all n eigenvalues.</summary>
    public required int[] Failures { get; init; }

    /// <summary>The same, with b from r + 1.</summary>
    public required int[] CheapFailures { get; init; }

    /// <summary>f(X₁), …, f(X_{T+1}).</summary>
    public required double[] Values { get; init; }

    public required double Seconds { get; init; }

    /// <summary>The step from which the certificate held to the end, or T + 1 if it failed at the last.</summary>
    public int CertifiedFrom => Failures.LastOrDefault() + 1;

    public int CheaplyCertifiedFrom => CheapFailures.LastOrDefault() + 1;
}

/// <summary>Algorithm 1, with an element for each of its iterates W₁, …, W_{T+1}.</summary>
/// <param name="Values">f(Wₜ).</param>
/// <param name="Distances">The Bregman distance B(Wₜ/τ, Xₜ/τ).</param>
internal sealed record ExactOutcome(double[] Values, double[] Distances);

/// <summary>The default method, from its own start to its own proof.</summary>
internal sealed record AdaptiveOutcome(
    SolveStatus Status, int Steps, int Rank, double Value, double Gap, double RecoveryError, double Seconds);
