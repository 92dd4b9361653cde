using System.Diagnostics;

namespace MegCore.Solvers;

/// <summary>The clock and the cancellation of one solve. The default never passes.</summary>
internal readonly struct Deadline(TimeSpan? limit, CancellationToken cancellation)
{
    // A certificate costs about as much as this many steps.
    private const int StepsPerCertificate = 30;

    private readonly long _start = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    public bool IsCancelled => cancellation.IsCancellationRequested;

    public bool HasPassed => IsCancelled || (limit is { } time && Elapsed >= time);

    /// <summary>Whether the time that is left should go to the certificate.</summary>
    public bool IsNear(int stepsTaken)
    {
        if (limit is not { TotalSeconds: double allowed })
        {
            return false;
        }

        double spent = Elapsed.TotalSeconds;
        return spent + Math.Min(allowed / 5, StepsPerCertificate * spent / Math.Max(1, stepsTaken)) >= allowed;
    }
}
