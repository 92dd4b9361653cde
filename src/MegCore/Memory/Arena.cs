using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MegCore.Memory;

/// <summary>
/// Owns a solver's buffers. Each is declared with its length as a function of the block width, so the total is
/// known before anything is allocated and all of them grow together.
/// </summary>
/// <remarks>
/// They share one native allocation, which costs the garbage collector nothing. Until it first grows, pages that
/// a low rank does not reach are not made resident.
/// </remarks>
internal sealed unsafe class Arena : IDisposable
{
    public const int Alignment = 64;

    private readonly List<Declaration> _declarations = [];
    private void* _memory;

    ~Arena() => NativeMemory.AlignedFree(_memory);

    /// <summary>The widest block that the buffers have room for.</summary>
    public int Width { get; private set; }

    /// <summary>What the process may use. In a container this follows the container's limit.</summary>
    public static long AvailableBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>A buffer that is empty until the next reservation. Its spans die with each reservation.</summary>
    public Buffer<T> Declare<T>(Func<long, long> lengthAtWidth)
        where T : unmanaged => Declare<T>(lengthAtWidth, isVisible: false);

    /// <summary>
    /// A buffer whose spans reach the user. It is managed, so one kept too long is stale but never freed.
    /// </summary>
    public Buffer<T> DeclareVisible<T>(Func<long, long> lengthAtWidth)
        where T : unmanaged => Declare<T>(lengthAtWidth, isVisible: true);

    public bool CanReserve(int width) => width <= Width || ObstacleAt(width) is null;

    public void Reserve(int width)
    {
        if (width > Width)
        {
            Grow(width);
        }
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(_memory);
        _memory = null;
        GC.SuppressFinalize(this);
    }

    private Buffer<T> Declare<T>(Func<long, long> lengthAtWidth, bool isVisible)
        where T : unmanaged
    {
        var buffer = new Buffer<T>();
        _declarations.Add(
            new(lengthAtWidth, Unsafe.SizeOf<T>(), Buffer<T>.MaxLength, buffer.MoveTo, isVisible ? buffer.Grow : null));
        return buffer;
    }

    private void Grow(int width)
    {
        if (ObstacleAt(width) is { } obstacle)
        {
            throw new InsufficientMemoryException(
                $"The solver needs {BytesAt(width) / 1e9:G3} GB for blocks of {width} vectors, but {obstacle}.");
        }

        // Whatever can fail comes before the first move.
        _declarations.ForEach(declaration => declaration.Grow?.Invoke(declaration.LengthAtWidth(width)));
        Declaration[] native = [.. _declarations.Where(declaration => declaration.Grow is null)];
        void* memory = NativeMemory.AlignedAlloc((nuint)native.Sum(d => (long)d.BytesAt(width)), Alignment);
        nint address = (nint)memory;
        foreach (Declaration declaration in native)
        {
            declaration.MoveTo(address, declaration.LengthAtWidth(width));
            address += (nint)declaration.BytesAt(width);
        }

        NativeMemory.AlignedFree(_memory);
        _memory = memory;
        Width = width;
    }

    private double BytesAt(int width) => _declarations.Sum(declaration => declaration.BytesAt(width));

    // The old memory is held until its contents have moved.
    private string? ObstacleAt(int width) =>
        BytesAt(width) + (Width > 0 ? BytesAt(Width) : 0) > AvailableBytes
            ? $"{AvailableBytes / 1e9:G3} GB are available"
        : _declarations.Exists(declaration => declaration.IsTooLongAt(width)) ? "a block would pass 2^31 numbers"
        : null;

    private sealed record Declaration(
        Func<long, long> LengthAtWidth, int ElementSize, long MaxLength, Action<nint, long> MoveTo, Action<long>? Grow)
    {
        public bool IsTooLongAt(int width) => (ulong)LengthAtWidth(width) > (ulong)MaxLength;

        public double BytesAt(int width) =>
            Math.Ceiling((double)LengthAtWidth(width) * ElementSize / Alignment) * Alignment;
    }
}
