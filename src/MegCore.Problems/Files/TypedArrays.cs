using System.Numerics;
using MegCore.Formats;

namespace MegCore.Problems;

/// <summary>Arrays of whichever scalar a problem has, and of the shape that it needs.</summary>
internal static class TypedArrays
{
    public static NpyArray<T> ReadScalars<T>(this NpzReader file, string name) =>
        (NpyArray<T>)(typeof(T) == typeof(Complex) ? file.ReadComplex(name) : (object)file.ReadReals(name));

    public static void WriteScalars<T>(this NpzWriter file, string name, T[] values, params int[] shape)
    {
        if (values is Complex[] complex)
        {
            file.Write(name, complex, shape);
        }
        else
        {
            file.Write(name, (double[])(object)values, shape);
        }
    }

    public static double[] ReadShaped(this NpzReader file, string name, params int[] shape) =>
        Shaped(file, name, file.ReadReals(name), shape);

    /// <summary>A matrix of this height and of any width.</summary>
    public static ReadOnlyBlock<double> ReadRows(this NpzReader file, string name, int height)
    {
        NpyArray<double> array = file.ReadReals(name);
        int width = array.Shape is [_, int columns] ? columns : 0;
        return new(Shaped(file, name, array, [height, width]), height, width);
    }

    public static double ReadPositive(this NpzReader file, string name) => file.ReadShaped(name) is [> 0 and var value]
        ? value
        : throw file.Refuse(name, "it must be positive");

    /// <summary>A vector of places among so many.</summary>
    public static int[] ReadIndices(this NpzReader file, string name, int count) => Array.ConvertAll(
        file.ReadVector(name),
        index => index >= 0 && index < count && double.IsInteger(index)
            ? (int)index
            : throw file.Refuse(name, $"{index} is not an index from 0 to {count - 1}"));

    /// <summary>Null if there is no such array.</summary>
    public static T? ReadChoice<T>(this NpzReader file, string name)
        where T : struct, Enum => !file.Contains(name) ? null
        : string.Concat(file.ReadStrings(name).Values) is var word && Spelling.Find<T>(word) is { } choice ? choice
        : throw file.Refuse(name, $"the {name} '{word}' is unknown");

    public static InputException Refuse(this NpzReader file, string name, string cause) =>
        new(file.Path, $"array '{name}'", cause);

    private static double[] Shaped(NpzReader file, string name, NpyArray<double> array, int[] shape) =>
        array.Shape.SequenceEqual(shape) ? array.Values : throw file.Refuse(
            name, $"the shape is ({string.Join(", ", array.Shape)}), but ({string.Join(", ", shape)}) is needed");
}
