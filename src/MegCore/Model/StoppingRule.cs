namespace MegCore;

/// <summary>When one solve ends. By default, only when the gap is within 1e-6 or cannot get there.</summary>
public readonly record struct StoppingRule
{
    /// <summary>The <see cref="Tolerance"/> unless another is set.</summary>
    public const double DefaultTolerance = 1e-6;

    private readonly double? _tolerance;

    /// <summary>
    /// The answer is optimal when gap ≤ tolerance·max(|f|, 1e-6·f₀). With 0, only a limit or cancellation ends the
    /// solve.
    /// </summary>
    public double Tolerance
    {
        get => _tolerance ?? DefaultTolerance;
        init => _tolerance = value;
    }

    /// <summary>The most steps that this solve may take.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The time that this solve may take. The last part of it is kept for the certificate.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>
    /// The time that the certificate may take after a cancellation, within <see cref="TimeLimit"/>. By default there is
    /// none, and the gap is loose.
    /// </summary>
    public TimeSpan GraceAfterCancellation { get; init; }

    /// <summary>
    /// For a stage whose result no caller sees: a failure to refute X stands for a proof, so its status claims nothing.
    /// </summary>
    internal bool NeedsNoProof { get; init; }

    /// <summary>The same rule, with the time that is left when some has been spent.</summary>
    internal StoppingRule After(TimeSpan spent) =>
        TimeLimit is { } limit ? this with { TimeLimit = limit > spent ? limit - spent : TimeSpan.Zero } : this;

    internal StoppingRule WithDefault(double tolerance) => this with { Tolerance = _tolerance ?? tolerance };

    internal void Validate(bool canBeCancelled)
    {
        if (!(Tolerance >= 0 && double.IsFinite(Tolerance)))
        {
            throw new ArgumentException($"The tolerance is {Tolerance}. It must be finite and not negative.");
        }

        ArgumentOutOfRangeException.ThrowIfNegative(MaxIterations ?? 0, nameof(MaxIterations));
        ArgumentOutOfRangeException.ThrowIfNegative(TimeLimit?.Ticks ?? 0, nameof(TimeLimit));
        ArgumentOutOfRangeException.ThrowIfNegative(GraceAfterCancellation.Ticks, nameof(GraceAfterCancellation));
        if (Tolerance == 0 && MaxIterations is null && TimeLimit is null && !canBeCancelled)
        {
            throw new ArgumentException("With a tolerance of 0 the solve needs an iteration or time limit.");
        }
    }
}
