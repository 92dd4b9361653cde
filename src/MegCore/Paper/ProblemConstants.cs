namespace MegCore;

/// <summary>
/// The constants of a problem at its own trace, for a user who knows them, and the theorems that use them.
/// </summary>
/// <remarks>The theorems are stated at trace 1, for g(S) = f(τ·S). Each method converts there and back.</remarks>
public sealed record ProblemConstants
{
    /// <summary>n.</summary>
    public required int Order { get; init; }

    /// <summary>τ.</summary>
    public required double Trace { get; init; }

    /// <summary>β, with ‖∇f(X) − ∇f(Y)‖₂ ≤ β·‖X − Y‖ in the nuclear norm.</summary>
    public required double Smoothness { get; init; }

    /// <summary>G, at least the spectral norm of every gradient and of every estimate of one.</summary>
    public required double GradientBound { get; init; }

    /// <summary>δ, the strict-complementarity eigengap of ∇f(X*).</summary>
    public required double Eigengap { get; init; }

    /// <summary>r*, the rank of X*.</summary>
    public required int OptimalRank { get; init; }

    /// <summary>The least positive eigenvalue of X*.</summary>
    public required double SmallestWeight { get; init; }

    private double Beta => Trace * Trace * Smoothness;

    private double G => Trace * GradientBound;

    private double Delta => Trace * Eigengap;

    // δ/(2β + (1 + 2·√(2r*)/λ)·G), of which each radius is a fraction.
    private double Reach =>
        Delta / ((2 * Beta) + ((1 + (2 * Math.Sqrt(2 * OptimalRank) * Trace / SmallestWeight)) * G));

    /// <summary>Algorithm 1, which converges from anywhere: η = 1/β or, with a batch size, √(log n)/(G·√t).</summary>
    public Prescription ForExact(int? batchSize = null)
    {
        Validate();
        Schedule step = batchSize is null
            ? Trace / Beta
            : Schedule.InverseSquareRoot(Trace * Math.Sqrt(Math.Log(Math.Max(2, Order))) / G);
        return new(new() { Method = Method.Exact, StepSize = step, BatchSize = batchSize }, double.PositiveInfinity);
    }

    /// <summary>
    /// Algorithm 2 at a rank of r* or more: η = 1/β, and ε falls as 1/t³. Above r*, X₀ must also have next to no
    /// weight past its first r* eigenvalues: at most r·ε₀·τ/(n·(n − r)) on each.
    /// </summary>
    public Prescription ForLowRank(int rank)
    {
        Validate();
        ArgumentOutOfRangeException.ThrowIfLessThan(rank, OptimalRank);
        (double radius, double factor, double offset) = rank == OptimalRank
            ? (Reach / 4, 0.5, 6 * Beta / Delta)
            : (Math.Min(Reach / 4, G / Beta), 1.5, 6 * Math.Max(Beta, 1) / Delta);
        var epsilon = new Schedule(factor * FirstEpsilon(radius) / Math.Max(G * G, 1), offset + 1, Power: 3);
        return new(new() { Method = Method.LowRank, Rank = rank, StepSize = Trace / Beta, Epsilon = epsilon }, radius);
    }

    /// <summary>Algorithm 2 on mini-batches at rank r*, for a number of steps that is fixed in advance.</summary>
    /// <remarks>Its theorem holds with probability ½, and only for enough steps.</remarks>
    /// <param name="steps">T.</param>
    /// <param name="deviation">σ, where σ² bounds the mean squared spectral error of a batch of one.</param>
    public Prescription ForStochastic(int steps, double deviation)
    {
        Validate();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(steps);
        Require.PositiveAndFinite(deviation);
        double radius = Reach / 8, first = FirstEpsilon(radius), scale = G * Math.Sqrt(steps);
        double batchSize = Math.Max(
            16 * Math.Pow(Trace * deviation / (G * radius), 2) * Math.Log(8.0 * steps),
            128 * Math.Pow(G / Delta, 2) * Math.Log((double)Order * steps));
        var options = new SolverOptions
        {
            Method = Method.Stochastic,
            Rank = OptimalRank,
            StepSize = Trace * radius / (2 * scale),
            Epsilon = new(9 * first / 32, (Delta * Math.Sqrt(first) / (16 * scale)) + 1, Power: 2),
            BatchSize = (int)Math.Clamp(Math.Ceiling(batchSize), 1, int.MaxValue),
            Answer = Answer.Uniform,
        };
        return new(options, radius);
    }

    // The theorems allow any value up to R₀², but their start condition spends 4 times it. An eighth leaves half.
    private static double FirstEpsilon(double radius) => Math.Min(0.5, radius * radius / 8);

    private void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(OptimalRank);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(OptimalRank, Order);
        Require.PositiveAndFinite(Trace);
        Require.PositiveAndFinite(Smoothness);
        Require.PositiveAndFinite(GradientBound);
        Require.PositiveAndFinite(Eigengap);
        Require.PositiveAndFinite(SmallestWeight);
    }
}
