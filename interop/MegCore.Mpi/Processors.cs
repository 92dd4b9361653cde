namespace MegCore.Mpi;

/// <summary>Shares out the processors of each machine among its processes.</summary>
internal static class Processors
{
    private const string Status = "/proc/self/status";

    /// <summary>The most threads that every process can run without two of them wanting one processor.</summary>
    public static int PerRank(MpiWorld world)
    {
        // Processes compete if they are on one machine, and are bound to the same processors or to none.
        string? binding = File.Exists(Status)
            ? File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;
        double[] places = new double[world.Count];
        places[world.Rank] = Fingerprint(Environment.MachineName + binding);
        world.Sum(places);
        int rivals = places.Count(place => place == places[world.Rank]);
        return (int)-world.Max(-Math.Max(1, Environment.ProcessorCount / rivals));
    }

    // A string's own hash code differs from one process to the next. This one fits a double exactly.
    private static long Fingerprint(string text) =>
        text.Aggregate(0L, (hash, letter) => ((hash * 257) + letter) % ((1L << 53) - 111));
}
