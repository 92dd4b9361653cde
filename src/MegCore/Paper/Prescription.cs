namespace MegCore;

/// <summary>What one of the paper's convergence theorems prescribes.</summary>
public sealed class Prescription
{
    internal Prescription(SolverOptions options, double warmStartRadius) =>
        (Options, WarmStartRadius) = (options, warmStartRadius);

    /// <summary>The method, rank, step size, ε schedule and batch size.</summary>
    public SolverOptions Options { get; }

    /// <summary>R₀. The start must have <see cref="Bregman.Distance"/>(X*, X₁) ≤ τ·R₀².</summary>
    public double WarmStartRadius { get; }
}
