using System.Diagnostics;

namespace MegCore.Memory;

/// <summary>The clock and the cancellation of one call. The default never passes.</summary>
internal readonly struct Deadline(TimeSpan? limit, CancellationToken cancellation)
{
    // A certificate costs about as much as this many steps.
    private const int StepsPerCertificate = 30;

    private readonly long _start = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    public bool IsCancelled => cancellation.IsCancellationRequested;

    public bool HasPassed => IsCancelled || (limit is { } time && Elapsed >= time);

    /// <summary>Whether the time that is left should go to the certificate.</summary>
    public bool IsNear(int stepsTaken) => limit is { } time && Elapsed + CertificateTime(time, stepsTaken) >= time;

    /// <summary>
    /// The deadline of the last certificate. A cancelled solve grants it as much as a time limit would.
    /// </summary>
    public Deadline ForCertificate(int stepsTaken)
    {
        if (!IsCancelled)
        {
            return this;
        }

        TimeSpan grace = CertificateTime(Elapsed, stepsTaken);
        return new(limit - Elapsed is { } left && left < grace ? left : grace, CancellationToken.None);
    }

    private TimeSpan CertificateTime(TimeSpan whole, int stepsTaken) =>
        new(Math.Min(whole.Ticks / 5, StepsPerCertificate * Elapsed.Ticks / Math.Max(1, stepsTaken)));
}
