using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MegCore.Memory;

/// <summary>
/// Owns a solver's buffers. Each is declared with its length as a function of the block width, so the total is
/// known before anything is allocated and all of them grow together.
/// </summary>
/// <remarks>
/// They are native allocations, which cost the garbage collector nothing. Pages that a solve does not reach are not
/// made resident, even by growth where the C library moves large allocations without copying them, as on Linux.
/// </remarks>
internal sealed unsafe class Arena : IDisposable
{
    public const int Alignment = 64;

    private readonly List<Declaration> _declarations = [];

    ~Arena() => Free();

    /// <summary>The widest block that the buffers have room for.</summary>
    public int Width { get; private set; }

    /// <summary>The bytes from an address to the next aligned one.</summary>
    public static nint PaddingAt(nint address) => -address & (Alignment - 1);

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
        Free();
        GC.SuppressFinalize(this);
    }

    private Buffer<T> Declare<T>(Func<long, long> lengthAtWidth, bool isVisible)
        where T : unmanaged
    {
        var buffer = new Buffer<T>();
        _declarations.Add(
            new(lengthAtWidth, Unsafe.SizeOf<T>(), Buffer<T>.MaxLength, buffer.PointAt,
                isVisible ? buffer.Grow : null));
        return buffer;
    }

    private void Grow(int width)
    {
        if (ObstacleAt(width) is { } obstacle)
        {
            throw new InsufficientMemoryException(
                $"The solver needs {BytesAt(width) / 1e9:G3} GB for blocks of {width} vectors, but {obstacle}.");
        }

        // If one fails, those before it are only larger than they need be.
        foreach (Declaration declaration in _declarations)
        {
            declaration.GrowTo(width);
        }

        Width = width;
    }

    private void Free() => _declarations.ForEach(declaration => declaration.Free());

    private double BytesAt(int width) => _declarations.Sum(declaration => declaration.BytesAt(width));

    // The old memory may be held until its contents have moved, so all of the new must fit beside it.
    private string? ObstacleAt(int width) =>
        !MemoryBudget.HasRoomFor(BytesAt(width)) ? MemoryBudget.Describe()
        : _declarations.Exists(declaration => declaration.IsTooLongAt(width)) ? "a block would pass 2^31 numbers"
        : null;

    private sealed class Declaration(
        Func<long, long> lengthAtWidth, int elementSize, long maxLength, Action<nint, long> pointAt, Action<long>? grow)
    {
        private nint _memory;
        private long _bytes;

        public bool IsTooLongAt(int width) => (ulong)lengthAtWidth(width) > (ulong)maxLength;

        public double BytesAt(int width) => (double)lengthAtWidth(width) * elementSize;

        public void GrowTo(int width)
        {
            long length = lengthAtWidth(width), bytes = length * elementSize;
            if (grow is not null)
            {
                grow(length);
            }
            else if (bytes > _bytes)
            {
                // An aligned reallocation would always copy. A plain one seldom changes the padding.
                nint oldPadding = PaddingAt(_memory);
                _memory = (nint)NativeMemory.Realloc((void*)_memory, (nuint)(bytes + Alignment));
                HugePages.Request(_memory, bytes + Alignment);
                nint start = _memory + PaddingAt(_memory);
                if (start != _memory + oldPadding)
                {
                    NativeMemory.Copy((void*)(_memory + oldPadding), (void*)start, (nuint)_bytes);
                }

                pointAt(start, length);
                MemoryBudget.AddNative(bytes - _bytes);
                _bytes = bytes;
            }
        }

        public void Free()
        {
            NativeMemory.Free((void*)_memory);
            MemoryBudget.AddNative(-_bytes);
            (_memory, _bytes) = (0, 0);
        }
    }
}
