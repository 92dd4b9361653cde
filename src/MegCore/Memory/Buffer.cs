using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MegCore.Memory;

/// <summary>Storage that never moves by itself and starts on a cache line. It is undefined until written.</summary>
internal sealed unsafe class Buffer<T>
    where T : unmanaged
{
    [SuppressMessage("Style", "IDE0052", Justification = "It keeps managed storage alive.")]
    private double[]? _pinned;
    private T* _start;
    private int _length;

    public Buffer(long length = 0) => Grow(length);

    /// <summary>The most elements that one buffer can hold.</summary>
    public static long MaxLength =>
        (Array.MaxLength - Arena.Alignment) / Math.Max(1, Unsafe.SizeOf<T>() / sizeof(double));

    public Span<T> Span => new(_start, _length);

    public Span<T> First(int count) => Span[..count];

    public Block<T> AsBlock(int rows, int columns) => new(Span, rows, columns);

    /// <summary>
    /// Makes room on the pinned object heap, where a span that is kept too long keeps its memory alive.
    /// </summary>
    public void Grow(long length)
    {
        if (length > _length)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(length, MaxLength);
            long words = ((length * sizeof(T)) + Arena.Alignment) / sizeof(double);
            double[] pinned = GC.AllocateUninitializedArray<double>((int)words, pinned: true);
            nint address = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
            HugePages.Request(address, words * sizeof(double));
            address += Arena.PaddingAt(address);
            Span.CopyTo(new Span<T>((T*)address, (int)length));
            PointAt(address, length);
            _pinned = pinned;
        }
    }

    /// <summary>Becomes a view of memory that someone else owns.</summary>
    public void PointAt(nint address, long length)
    {
        _start = (T*)address;
        _length = (int)length;
    }
}
