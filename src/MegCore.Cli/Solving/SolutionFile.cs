using System.Numerics;
using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>The .npz file that --out writes.</summary>
internal static class SolutionFile
{
    public const long FormatVersion = 1;
    public const string VersionArray = "format_version", VectorsArray = "vectors", WeightsArray = "weights";
    public const string MultipliersArray = "multipliers", CheckpointStatus = "checkpoint";

    private const string StatusArray = "status";

    public static bool IsCheckpoint(NpzReader file) =>
        file.Contains(StatusArray) && file.ReadStrings(StatusArray).Values is [CheckpointStatus];

    public static void RequireKnownVersion(string path, NpzReader file)
    {
        if (file.Contains(VersionArray) && file.ReadVector(VersionArray) is not [FormatVersion] and var version)
        {
            throw new InputException(
                path,
                $"its format version is {string.Join(", ", version)}, but this MegCore reads only {FormatVersion}");
        }
    }

    public static void Write<T>(Stream stream, Summary summary, Presentation<T> own, FactoredMatrix<T> solution)
        where T : unmanaged, INumberBase<T>
    {
        using var file = new NpzWriter(stream);
        WritePoint(file, solution, summary.Trace);
        WriteVerdict(file, OptionTypes.NameOf(summary.Status), summary.Objective, summary.Gap);
        if (summary.Dual is var (end, multipliers))
        {
            file.Write("bound", end.Bound);
            file.Write("infeasibility", end.Infeasibility);
            file.Write("dual_infeasibility", end.DualInfeasibility);
            file.Write(MultipliersArray, multipliers);
        }

        own.SaveOwnArrays?.Invoke(file, solution);
    }

    public static void WritePoint<T>(NpzWriter file, FactoredMatrix<T> solution, TraceConstraint trace)
        where T : unmanaged, INumberBase<T>
    {
        file.Write(VersionArray, FormatVersion);
        file.WriteScalars(VectorsArray, solution.Vectors.ToArray(), solution.Order, solution.Rank);
        file.Write(WeightsArray, solution.Weights);
        file.Write("tail", solution.Tail);
        file.Write("trace", trace.Trace);
        file.Write("trace_is_bound", trace.IsBound);
    }

    public static void WriteVerdict(NpzWriter file, string status, double objective, double gap)
    {
        file.Write(StatusArray, status);
        file.Write("objective", objective);
        file.Write("gap", gap);
    }
}
