using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Numerics;

namespace MegCore.Benchmarks.Latency;

/// <summary>The distribution of the time from new data to a proven answer, as a service would see it.</summary>
internal static class LatencyBenchmark
{
    // A cold solve costs several warm ones, so there are fewer of them.
    private const int WarmPerCold = 50, StepsKeptPerSolve = 64;

    private static readonly StoppingRule Rule = new() { Tolerance = 1e-4 };

    /// <summary>Prints a table, and tells whether every answer was optimal and no warm solve allocated.</summary>
    public static bool Run(int solves)
    {
        Console.WriteLine($"Microseconds to a gap of {Rule.Tolerance:0e0}. A cold solve also builds its solver.\n");
        Console.WriteLine("| Problem | Timed | Count | Steps | p50 | p99 | p99.9 | p99/p50 | Garbage |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        return Run(Workloads.Tomography(), solves) & Run(Workloads.Sensing(), solves);
    }

    private static bool Run<T>(Workload<T> work, int solves)
        where T : unmanaged, INumberBase<T>
    {
        Solver<T> Build() => new(work.Objective, work.Constraint);
        using Solver<T> solver = Build();
        Pass cold = Measure(work, Math.Max(1, solves / WarmPerCold), () =>
        {
            using Solver<T> fresh = Build();
            return fresh.Solve(Rule);
        });
        Pass warm = Measure(work, solves, () => solver.Solve(Rule));

        Print(work.Name, "Cold solve", cold.Count, $"{(double)cold.Steps / cold.Count:0.0}", cold.Times, cold.Garbage);
        Print("", "Warm solve", warm.Count, $"{(double)warm.Steps / warm.Count:0.0}", warm.Times, warm.Garbage);
        Print("", "Warm step", warm.Steps, "", warm.StepTimes, "");
        if (cold.Unproven + warm.Unproven > 0)
        {
            Console.Error.WriteLine($"{cold.Unproven} cold and {warm.Unproven} warm solves were not optimal.");
        }

        return (cold.Unproven, warm.Unproven, warm.Bytes, warm.Collections) == (0, 0, 0, 0);
    }

    private static Pass Measure<T>(Workload<T> work, int count, Func<SolveResult> solve)
        where T : unmanaged, INumberBase<T>
    {
        // The runtime compiles during the first solves, and allocates as it does.
        Measure(work, new Pass(100), solve);
        return Measure(work, new Pass(count), solve);
    }

    private static Pass Measure<T>(Workload<T> work, Pass pass, Func<SolveResult> solve)
        where T : unmanaged, INumberBase<T>
    {
        using MeterListener listener = ListenToSteps(pass.StepTimes);
        GC.Collect();
        (long bytes, int collections) = (GC.GetAllocatedBytesForCurrentThread(), GC.CollectionCount(0));
        for (int i = 0; i < pass.Count; i++)
        {
            ReadOnlySpan<double> observations = work.Data.Next();
            long start = Stopwatch.GetTimestamp();
            work.Objective.ReplaceObservations(observations);
            SolveResult result = solve();
            pass.Times.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            pass.Steps += result.Iterations;
            pass.Unproven += result.Status == SolveStatus.Optimal ? 0 : 1;
        }

        pass.Bytes = GC.GetAllocatedBytesForCurrentThread() - bytes;
        pass.Collections = GC.CollectionCount(0) - collections;
        return pass;
    }

    private static MeterListener ListenToSteps(Samples times)
    {
        var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Name == "megcore.step.duration")
                {
                    self.EnableMeasurementEvents(instrument);
                }
            },
        };
        listener.SetMeasurementEventCallback<double>((_, seconds, _, _) => times.Add(seconds));
        listener.Start();
        return listener;
    }

    private static void Print(string problem, string timed, long count, string steps, Samples times, string garbage)
    {
        double[] p = times.Percentiles();
        Console.WriteLine(
            $"| {problem} | {timed} | {count:N0} | {steps} | {p[0]:0} | {p[1]:0} | {p[2]:0} | {p[1] / p[0]:0.00} " +
            $"| {garbage} |");
    }

    private sealed record Pass(int Count)
    {
        public Samples Times { get; } = new(Count);

        public Samples StepTimes { get; } = new(StepsKeptPerSolve * Count);

        public long Steps { get; set; }

        public int Unproven { get; set; }

        public long Bytes { get; set; }

        public int Collections { get; set; }

        public string Garbage => $"{Bytes:N0} B, {Collections} collections";
    }
}
