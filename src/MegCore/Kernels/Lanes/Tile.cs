using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>A stretch of one row, held in several registers. It starts as zeros.</summary>
internal unsafe interface ITile<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    static abstract int Registers { get; }

    void Load(double* source);

    void Store(double* destination);

    /// <summary>this ← this ∘ x.</summary>
    void Multiply(double* x);

    /// <summary>this ← this + scale · x.</summary>
    void AddScaled(TLanes scale, double* x);

    /// <summary>Lanes that sum to ⟨this, x⟩.</summary>
    TLanes Dot(double* x);
}

/// <summary>A tile of one register.</summary>
internal unsafe struct Tile<TLanes> : ITile<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private TLanes _lanes;

    public static int Registers => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(double* source) => _lanes = TLanes.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* destination) => _lanes.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(double* x) => _lanes *= TLanes.Load(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddScaled(TLanes scale, double* x) => _lanes = TLanes.MultiplyAdd(scale, TLanes.Load(x), _lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly TLanes Dot(double* x) => _lanes * TLanes.Load(x);
}

/// <summary>One register and then a narrower tile. Inlining unrolls the nesting, so no loop is unrolled by hand.</summary>
internal unsafe struct Tile<TLanes, TRest> : ITile<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
    where TRest : unmanaged, ITile<TLanes>
{
    private TLanes _first;
#pragma warning disable CS0649, IDE0044 // It changes through its own methods, which readonly would run on a copy.
    private TRest _rest;
#pragma warning restore CS0649, IDE0044

    public static int Registers
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 1 + TRest.Registers;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(double* source)
    {
        _first = TLanes.Load(source);
        _rest.Load(source + TLanes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* destination)
    {
        _first.Store(destination);
        _rest.Store(destination + TLanes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(double* x)
    {
        _first *= TLanes.Load(x);
        _rest.Multiply(x + TLanes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddScaled(TLanes scale, double* x)
    {
        _first = TLanes.MultiplyAdd(scale, TLanes.Load(x), _first);
        _rest.AddScaled(scale, x + TLanes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Dot(double* x)
    {
        TLanes rest = _rest.Dot(x + TLanes.Count);
        return TLanes.MultiplyAdd(_first, TLanes.Load(x), rest);
    }
}
