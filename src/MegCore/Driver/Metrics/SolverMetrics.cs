using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace MegCore.Driver;

/// <summary>What solvers tell of their work. While nobody listens, a call here tests a flag or two.</summary>
/// <remarks>
/// A host that has metrics switched off never reaches <see cref="Instruments"/>, and so does not even load their
/// assembly.
/// </remarks>
internal static class SolverMetrics
{
    private const string Switch = "System.Diagnostics.Metrics.Meter.IsSupported";

    [FeatureSwitchDefinition(Switch)]
    private static bool IsSupported { get; } = !AppContext.TryGetSwitch(Switch, out bool isOn) || isOn;

    /// <summary>Creates the instruments now, so that no solve allocates them.</summary>
    public static void Publish() => _ = Start();

    /// <summary>The time stamp to give to a later call, or null if nobody listens.</summary>
    public static long? Start() => IsSupported && Instruments.IsProgressHeard() ? Stopwatch.GetTimestamp() : null;

    public static void RecordStep(long? start, StepReport report)
    {
        if (IsSupported && start is { } stamp)
        {
            Instruments.RecordStep(Stopwatch.GetElapsedTime(stamp), report);
        }
    }

    public static CertificateTimer TimeCertificate() => new(Start());

    public static void RecordSolve(SolveStatus status, TimeSpan elapsed, int steps)
    {
        if (IsSupported)
        {
            Instruments.RecordSolve(status, elapsed, steps);
        }
    }

    public readonly ref struct CertificateTimer(long? start)
    {
        public void Dispose()
        {
            if (IsSupported && start is { } stamp)
            {
                Instruments.RecordCertificate(Stopwatch.GetElapsedTime(stamp));
            }
        }
    }
}
