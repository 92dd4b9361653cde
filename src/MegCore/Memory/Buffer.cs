using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MegCore.Memory;

/// <summary>Pinned storage that starts on a cache line. Its contents are undefined until written.</summary>
/// <remarks>
/// It lives on the pinned object heap, not in native memory, so that a span which a caller keeps too long
/// shows stale numbers and never freed memory.
/// </remarks>
internal sealed class Buffer<T>
    where T : unmanaged
{
    private const int Alignment = 64;

    private double[] _storage = [];
    private int _offset;
    private int _length;

    public Buffer(long length = 0) => Grow(length);

    /// <summary>The most elements that one buffer can hold.</summary>
    public static long MaxLength => (Array.MaxLength - Alignment) / Math.Max(1, Unsafe.SizeOf<T>() / sizeof(double));

    public Span<T> Span => MemoryMarshal.CreateSpan(
        ref Unsafe.As<double, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_storage), _offset)),
        _length);

    public Span<T> First(int count) => Span[..count];

    public Block<T> AsBlock(int rows, int columns) => new(Span, rows, columns);

    /// <summary>Makes room for <paramref name="length"/> elements and keeps those that are there.</summary>
    public void Grow(long length)
    {
        if (length <= _length)
        {
            return;
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, MaxLength);
        Span<T> old = Span;
        long words = ((length * Unsafe.SizeOf<T>()) + Alignment) / sizeof(double);

        // Left uninitialised, pages that a low rank never reaches are never made resident.
        _storage = GC.AllocateUninitializedArray<double>((int)words, pinned: true);
        _offset = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_storage, 0) & (Alignment - 1)) / sizeof(double);
        _length = (int)length;
        old.CopyTo(Span);
    }
}
