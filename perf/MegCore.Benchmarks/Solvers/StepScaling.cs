using System.Diagnostics;

namespace MegCore.Benchmarks.Solvers;

/// <summary>
/// The time of a completion step at rank 10, by size and by threads. Whole solves differ too much in their ranks and
/// their numbers of steps to be compared.
/// </summary>
internal static class StepScaling
{
    private const int Rank = 10, EntriesPerRow = 100, Steps = 10;

    /// <summary>Prints a table, and returns whether the threads agreed and the steps allocated nothing.</summary>
    public static bool Run(int largestSide)
    {
        Console.WriteLine("\n| Entries | A step | Against a tenth | On two threads | Gain |\n|---|---|---|---|---|");
        (double? smaller, bool isSound) = (null, true);
        for (int side = 100; side <= largestSide; side *= 10)
        {
            // They run in turns, so that a busy machine slows both alike.
            (CompletionObjective objective, double trace) = Plant(side);
            Timing[][] rounds = [.. Enumerable.Range(0, side == largestSide ? 3 : 9)
                .Select(_ => new[] { Time(objective, trace, threads: 1), Time(objective, trace, threads: 2) })];
            (double one, double two) = (rounds.Min(pair => pair[0].Seconds), rounds.Min(pair => pair[1].Seconds));
            Console.WriteLine(
                $"| {objective.Count:N0} | {1e3 * one:G3} ms | {one / smaller:0.0×} | {1e3 * two:G3} ms "
                + $"| {one / two:0.00}× |");
            (Timing alone, Timing shared) = (rounds[^1][0], rounds[^1][1]);
            isSound &= Math.Abs(alone.Value - shared.Value) <= 1e-6 * alone.Value && alone.Bytes + shared.Bytes == 0;
            smaller = one;
        }

        Console.Error.Write(isSound ? "" : "The threads disagree on the objective, or a step allocated.\n");
        return isSound;
    }

    private static Timing Time(CompletionObjective objective, double trace, int threads)
    {
        // A factor step has no fixed length.
        var options = new SolverOptions { Method = Method.Mirror, Rank = Rank, MaxRank = Rank, Threads = threads };
        using var solver = new Solver<double>(objective, TraceConstraint.EqualTo(trace), options);

        // The first steps bring the memory in.
        solver.Step();
        double value = solver.Step().Objective;
        (long bytes, long start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
        for (int step = 0; step < Steps; step++)
        {
            value = solver.Step().Objective;
        }

        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return new(seconds / Steps, value, GC.GetAllocatedBytesForCurrentThread() - bytes);
    }

    private static (CompletionObjective Objective, double Trace) Plant(int side)
    {
        var random = new Random(1);
        double[] factor = [.. Enumerable.Range(0, 2 * side * Rank).Select(_ => random.NextDouble() - 0.5)];
        int[] places = [.. Enumerable.Range(0, side)];
        int[] rows = random.GetItems(places, EntriesPerRow * side), columns = random.GetItems(places, rows.Length);
        double[] values = new double[rows.Length];
        for (int i = 0; i < values.Length; i++)
        {
            for (int k = 0; k < Rank; k++)
            {
                values[i] += factor[(rows[i] * Rank) + k] * factor[((side + columns[i]) * Rank) + k];
            }
        }

        return (new(side, side, rows, columns, values), 0.9 * factor.Sum(x => x * x));
    }

    private readonly record struct Timing(double Seconds, double Value, long Bytes);
}
