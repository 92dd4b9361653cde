using MegCore.Blas.Loading;

namespace MegCore.Blas;

/// <summary>OpenBLAS's work buffers, of which each call takes the first that is free.</summary>
/// <remarks>
/// OpenBLAS maps a buffer at its first use, and tries for ever if the address space is full, as under <c>ulimit -v</c>.
/// So each is mapped here, once there is known to be room, before a caller can need it.
/// </remarks>
/// <param name="capacity">The most buffers that will be asked for.</param>
/// <param name="take">blas_memory_alloc, or 0 where the build hides it.</param>
/// <param name="giveBack">blas_memory_free.</param>
internal sealed unsafe class BufferTable(int capacity, nint take, nint giveBack)
{
    // The largest BUFFER_SIZE on x64 and arm64, and a margin for the page that OpenBLAS adds.
    private const long BufferBytes = 129 << 20;

    // A build with kernels for every processor, and its Fortran runtime.
    private const long LibraryBytes = 48 << 20;

    private readonly nint[] _mapped = new nint[capacity];
    private int _count;

    /// <summary>Some builds map a buffer while they are being loaded.</summary>
    public static void RequireRoomToLoad()
    {
        if (!AddressSpace.HasRoomFor(LibraryBytes + BufferBytes))
        {
            throw Shortage(LibraryBytes + BufferBytes);
        }
    }

    /// <summary>Maps one more buffer, if there is room. It serves one thread at a time.</summary>
    /// <exception cref="InsufficientMemoryException">There is no room even for the first.</exception>
    public bool TryGrow()
    {
        // While the old buffers are held here, each caller that is already inside may map another. As much again
        // is left to other threads, which may take room at this very moment.
        if (!AddressSpace.HasRoomFor(((2 * _count) + 1) * BufferBytes))
        {
            return _count > 0 ? false : throw Shortage(BufferBytes);
        }

        _mapped[_count] = take == 0 ? 0 : TakeUntilNew();
        _count++;
        return true;
    }

    private static InsufficientMemoryException Shortage(long bytes) => new(
        $"OpenBLAS needs {bytes >> 20} MiB of address space, and the process has less left. " +
        "Raise its limit (ulimit -v or -d).");

    private nint TakeUntilNew()
    {
        nint buffer = ((delegate* unmanaged<int, nint>)take)(0);
        nint fresh = _mapped.AsSpan(0, _count).Contains(buffer) ? TakeUntilNew() : buffer;
        ((delegate* unmanaged<nint, void>)giveBack)(buffer);
        return fresh;
    }
}
