namespace MegCore.Memory;

/// <summary>The clock and the cancellation of one call. The default never passes.</summary>
/// <remarks>Work that can be interrupted asks <see cref="HasPassed"/>, and other work <see cref="Allows"/>.</remarks>
internal readonly struct Deadline(TimeSpan? limit, CancellationToken cancellation, TimeProvider? clock = null)
{
    // A certificate costs about as much as this many steps.
    private const int StepsPerCertificate = 30;

    public TimeSpan Elapsed => (clock ?? TimeProvider.System).GetElapsedTime(Start);

    public bool IsCancelled => cancellation.IsCancellationRequested;

    public bool HasPassed => IsCancelled || (limit is { } time && Elapsed >= time);

    private long Start { get; init; } = (clock ?? TimeProvider.System).GetTimestamp();

    private double StepsTaken { get; init; }

    /// <summary>Whether the time that is left should go to the certificate.</summary>
    public bool IsNear(double stepsTaken) => limit is { } time
        && (time - Elapsed).Ticks <= Math.Min(time.Ticks / 5.0, StepsPerCertificate * TicksPerStep(stepsTaken));

    /// <summary>The same deadline, but that a cancellation which has come counts only after some more time.</summary>
    public Deadline WithGrace(TimeSpan grace)
    {
        if (!IsCancelled)
        {
            return this;
        }

        TimeSpan elapsed = Elapsed, end = limit ?? TimeSpan.MaxValue;
        return new(grace < end - elapsed ? elapsed + grace : end, CancellationToken.None, clock) { Start = Start };
    }

    /// <summary>The same deadline, knowing how long a step takes.</summary>
    public Deadline ForCertificate(double stepsTaken) => this with { StepsTaken = stepsTaken };

    /// <summary>Whether there is time for as much work as this many steps.</summary>
    public bool Allows(double steps) =>
        !IsCancelled && (limit is not { } time || (time - Elapsed).Ticks > steps * TicksPerStep(StepsTaken));

    // A call begins with an evaluation, which costs about a step.
    private double TicksPerStep(double stepsTaken) => Elapsed.Ticks / (stepsTaken + 1);
}
