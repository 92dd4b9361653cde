using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>A number that is known when a kernel is compiled, so that tests of it vanish.</summary>
internal interface ICount
{
    static abstract int Value { get; }
}

internal readonly struct One : ICount
{
    public static int Value => 1;
}

internal readonly struct OneMore<TCount> : ICount
    where TCount : struct, ICount
{
    public static int Value
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TCount.Value + 1;
    }
}

/// <summary>
/// One to three registers. Unlike a tile's, their places in memory may be far apart or overlap.
/// </summary>
internal unsafe struct Strip<TLanes, TWidth>
    where TLanes : unmanaged, ILanes<TLanes>
    where TWidth : struct, ICount
{
    private TLanes _first, _second, _third;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(double* source, nint second, nint third)
    {
        _first = TLanes.Load(source);
        _second = TWidth.Value > 1 ? TLanes.Load(source + second) : default;
        _third = TWidth.Value > 2 ? TLanes.Load(source + third) : default;
    }

    /// <summary>this ← this + scale ∘ x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddScaled(TLanes scale, in Strip<TLanes, TWidth> x)
    {
        _first = TLanes.MultiplyAdd(scale, x._first, _first);
        _second = TWidth.Value > 1 ? TLanes.MultiplyAdd(scale, x._second, _second) : default;
        _third = TWidth.Value > 2 ? TLanes.MultiplyAdd(scale, x._third, _third) : default;
    }

    /// <summary>Stores the registers side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(double* destination) =>
        Store(_first, _second, _third, destination, TLanes.Count, 2 * TLanes.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(TLanes x, TLanes y, TLanes z, double* destination, nint second, nint third)
    {
        x.Store(destination);
        if (TWidth.Value > 1)
        {
            y.Store(destination + second);
        }

        if (TWidth.Value > 2)
        {
            z.Store(destination + third);
        }
    }
}
