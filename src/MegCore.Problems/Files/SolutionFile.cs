using System.Numerics;
using MegCore.Formats;

namespace MegCore.Problems;

/// <summary>The arrays that the solution files of several problems share.</summary>
internal static class SolutionFile
{
    public const long FormatVersion = 1;
    public const string VersionArray = "format_version", VectorsArray = "vectors", WeightsArray = "weights";
    public const string MultipliersArray = "multipliers", StatusArray = "status", CheckpointStatus = "checkpoint";

    public static bool IsCheckpoint(NpzReader file) =>
        file.Contains(StatusArray) && file.ReadStrings(StatusArray).Values is [CheckpointStatus];

    public static void RequireKnownVersion(NpzReader file)
    {
        if (file.Contains(VersionArray) && file.ReadVector(VersionArray) is not [FormatVersion] and var version)
        {
            throw new InputException(
                file.Path,
                $"its format version is {string.Join(", ", version)}, but this MegCore reads only {FormatVersion}");
        }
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

    public static void WriteFactors(NpzWriter file, LowRankMatrix matrix)
    {
        file.Write("left", matrix.Left, matrix.RowCount, matrix.Rank);
        file.Write("right", matrix.Right, matrix.ColumnCount, matrix.Rank);
    }

    public static void WriteScales(NpzWriter file, ColumnScales? scales)
    {
        if (scales is not null)
        {
            file.Write("column_centers", scales.Centers);
            file.Write("column_scales", scales.Scales);
        }
    }
}
