using System.Numerics;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>The arrays in which a checkpoint holds the stages that prepare a solve.</summary>
internal static class StageArrays
{
    public static void Write<T>(NpzWriter file, StageRecord<T>[] stages, int order)
    {
        foreach ((int index, StageRecord<T> stage) in stages.Index())
        {
            file.WriteScalars(Name(index, "vectors"), stage.Vectors, order, stage.Weights.Length);
            file.Write(Name(index, "weights"), stage.Weights);
            file.Write(Name(index, "trace"), stage.Trace);
            if (stage.End is var (status, objective))
            {
                file.Write(Name(index, "status"), Spelling.Of(status));
                file.Write(Name(index, "objective"), objective);
            }
        }
    }

    public static StageRecord<T>[] Read<T>(string path, NpzReader file, int order)
        where T : unmanaged, INumberBase<T> =>
    [
        .. Enumerable.InfiniteSequence(0, 1)
            .TakeWhile(index => file.Contains(Name(index, "vectors")))
            .Select(index => ReadOne<T>(path, file, index, order)),
    ];

    private static StageRecord<T> ReadOne<T>(string path, NpzReader file, int index, int order)
        where T : unmanaged, INumberBase<T>
    {
        InputException Damaged() => new(path, $"stage {index} of the checkpoint is damaged");
        double Number(string name) => file.ReadVector(Name(index, name)) is [double only] ? only : throw Damaged();

        (int[] shape, T[] vectors) = file.ReadScalars<T>(Name(index, "vectors"));
        double[] weights = file.ReadVector(Name(index, "weights"));
        if (!shape.SequenceEqual([order, weights.Length]) || weights.Any(weight => weight < 0))
        {
            throw Damaged();
        }

        if (!file.Contains(Name(index, "status")))
        {
            return new(vectors, weights, Number("trace"), End: null);
        }

        string status = string.Concat(file.ReadStrings(Name(index, "status")).Values);
        return Spelling.Find<SolveStatus>(status) is { } end
            ? new(vectors, weights, Number("trace"), (end, Number("objective")))
            : throw Damaged();
    }

    private static string Name(int index, string part) => $"stage_{index}_{part}";
}
