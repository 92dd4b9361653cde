using System.Numerics;

namespace MegCore.Solvers.Methods;

/// <summary>
/// The rank to start from when none is given. Spare rank slows a problem whose data barely determine X, so it is one
/// that they determine several times over, and above 1 only where growing into it would cost more.
/// </summary>
internal static class StartRank
{
    // With its guards this fills one SIMD vector, which a pass over dense data carries for free.
    private const int MostIfStreamed = 6;

    // Below this density, an X short of rank sinks its trace into single cells, and takes long to get it back.
    private const double Sparse = 0.05;

    public static int For<T>(ObjectiveBase<T> objective)
        where T : unmanaged, INumberBase<T>
    {
        double perRow = objective.MeasurementCount / objective.Order;
        double rank = objective.IsStreamed ? Math.Min(perRow / 16, MostIfStreamed)
            : objective.Density < Sparse ? perRow / 3
            : 1;
        return (int)Math.Max(1, rank);
    }
}
