using System.Diagnostics.Metrics;

namespace MegCore.Driver;

/// <summary>The meter "MegCore". Only <see cref="SolverMetrics"/> may touch it.</summary>
internal static class Instruments
{
    private static readonly Meter Meter = new("MegCore");

    // The usual buckets start at 5 ms, and a step can take microseconds.
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100],
    };

    private static readonly Histogram<double> SolveDuration =
        Meter.CreateHistogram("megcore.solve.duration", "s", "The time of a solve.", advice: Seconds);

    private static readonly Histogram<int> SolveSteps =
        Meter.CreateHistogram<int>("megcore.solve.steps", "{step}", "The steps of a solve.");

    private static readonly Histogram<double> StepDuration =
        Meter.CreateHistogram("megcore.step.duration", "s", "The time of a step.", advice: Seconds);

    private static readonly Gauge<double> Objective =
        Meter.CreateGauge<double>("megcore.step.objective", description: "The objective after the latest step.");

    private static readonly Gauge<double> GapEstimate =
        Meter.CreateGauge<double>("megcore.step.gap_estimate", description: "The unproven gap after the latest step.");

    private static readonly Histogram<double> CertificateDuration =
        Meter.CreateHistogram("megcore.certificate.duration", "s", "The time spent proving a gap.", advice: Seconds);

    public static bool IsProgressHeard() =>
        StepDuration.Enabled || Objective.Enabled || GapEstimate.Enabled || CertificateDuration.Enabled;

    public static void RecordStep(TimeSpan elapsed, StepReport report)
    {
        StepDuration.Record(elapsed.TotalSeconds);
        Objective.Record(report.Objective);
        if (double.IsFinite(report.GapEstimate))
        {
            GapEstimate.Record(report.GapEstimate);
        }
    }

    public static void RecordCertificate(TimeSpan elapsed) => CertificateDuration.Record(elapsed.TotalSeconds);

    public static void RecordSolve(SolveStatus status, TimeSpan elapsed, int steps)
    {
        if (SolveDuration.Enabled || SolveSteps.Enabled)
        {
            KeyValuePair<string, object?> tag = new("megcore.status", Enum.GetName(status));
            SolveDuration.Record(elapsed.TotalSeconds, tag);
            SolveSteps.Record(steps, tag);
        }
    }
}
