using System.Numerics;
using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>The .npz file that --out writes.</summary>
internal static class SolutionFile
{
    public const long FormatVersion = 1;
    public const string VersionArray = "format_version", VectorsArray = "vectors", WeightsArray = "weights";
    public const string MultipliersArray = "multipliers";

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
        file.Write(VersionArray, FormatVersion);
        file.WriteScalars(VectorsArray, solution.Vectors.ToArray(), solution.Order, solution.Rank);
        file.Write(WeightsArray, solution.Weights);
        file.Write("tail", solution.Tail);
        file.Write("trace", summary.Trace.Trace);
        file.Write("trace_is_bound", summary.Trace.IsBound);
        file.Write("status", OptionTypes.NameOf(summary.Status));
        file.Write("objective", summary.Objective);
        file.Write("gap", summary.Gap);
        if (summary.Dual is var (bound, infeasibility, multipliers))
        {
            file.Write("bound", bound);
            file.Write("infeasibility", infeasibility);
            file.Write(MultipliersArray, multipliers);
        }

        own.SaveOwnArrays?.Invoke(file, solution);
    }
}
