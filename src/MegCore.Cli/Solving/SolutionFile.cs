using System.Numerics;
using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>The .npz file that --out writes.</summary>
internal static class SolutionFile
{
    public const long FormatVersion = 1;
    public const string VersionArray = "format_version", VectorsArray = "vectors", WeightsArray = "weights";

    public static void RequireKnownVersion(string path, NpzReader file)
    {
        if (file.Contains(VersionArray) && file.ReadVector(VersionArray) is not [FormatVersion] and var version)
        {
            throw new InputException(
                path,
                $"its format version is {string.Join(", ", version)}, but this MegCore reads only {FormatVersion}");
        }
    }

    public static void Write<T>(Stream stream, Problem<T> problem, FactoredMatrix<T> solution, SolveResult result)
        where T : unmanaged, INumberBase<T>
    {
        using var file = new NpzWriter(stream);
        file.Write(VersionArray, FormatVersion);
        file.WriteScalars(VectorsArray, solution.Vectors.ToArray(), solution.Order, solution.Rank);
        file.Write(WeightsArray, solution.Weights);
        file.Write("tail", solution.Tail);
        file.Write("trace", problem.Constraint.Trace);
        file.Write("trace_is_bound", problem.Constraint.IsBound);
        file.Write("status", OptionTypes.NameOf(result.Status));
        file.Write("objective", result.Objective);
        file.Write("gap", result.Gap);
        problem.SaveOwnArrays?.Invoke(file, solution);
    }
}
