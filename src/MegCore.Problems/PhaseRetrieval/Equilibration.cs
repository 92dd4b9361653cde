using System.Numerics;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>
/// Column equilibration: the coordinates s∘x in which every element gets the same light, since a·x = (a/s)·(s∘x).
/// Uneven light misleads the spectral estimate and slows the fit. No scale is above 1, so a bound on the trace holds.
/// </summary>
internal sealed class Equilibration<T>(
    ReadOnlyMemory<T> design, double[] scales, Func<T[], MeasurementMap<T>> createMap)
    where T : unmanaged, INumberBase<T>
{
    // Random masks differ this much in light by chance, which is not worth a copy of them.
    private const double EvenRatio = 10;

    // The way back magnifies the error of the fit by 1/s, which must not swamp the signal.
    private const double LeastScale = 1e-4;

    /// <summary>Null if the light, which is the squared norm of each column of the design, is nearly even.</summary>
    public static Equilibration<T>? IfUneven(
        ReadOnlyMemory<T> design, double[] light, Func<T[], MeasurementMap<T>> createMap)
    {
        double brightest = light.Max();
        double ScaleOf(double amount) => amount == 0 ? 1 : Math.Max(Math.Sqrt(amount / brightest), LeastScale);
        return light.Any(amount => amount > 0 && EvenRatio * amount < brightest)
            ? new(design, Array.ConvertAll(light, ScaleOf), createMap)
            : null;
    }

    /// <summary>The map of s∘x, on a copy of the design.</summary>
    public MeasurementMap<T> CreateMap() => createMap(DivideByScales(design.Span));

    /// <summary>Divides each row of length n by s, which also takes s∘x back to x.</summary>
    public T[] DivideByScales(ReadOnlySpan<T> rows)
    {
        var divided = new T[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            divided[i] = rows[i] * T.CreateChecked(1 / scales[i % scales.Length]);
        }

        return divided;
    }
}
