using System.Numerics;
using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>Arrays of whichever scalar a problem has.</summary>
internal static class ScalarArrays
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
}
