using System.Runtime.CompilerServices;

namespace MegCore.Memory;

/// <summary>
/// Owns a solver's buffers. Each is declared with its length as a function of the block width, so the total is
/// known before anything is allocated and all of them grow together.
/// </summary>
internal sealed class Arena
{
    private readonly List<Declaration> _declarations = [];

    /// <summary>The widest block that the buffers have room for.</summary>
    public int Width { get; private set; }

    /// <summary>What the process may use. In a container this follows the container's limit.</summary>
    public static long AvailableBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>A buffer that is empty until the next reservation.</summary>
    public Buffer<T> Declare<T>(Func<long, long> lengthAtWidth)
        where T : unmanaged
    {
        var buffer = new Buffer<T>();
        _declarations.Add(new(lengthAtWidth, Unsafe.SizeOf<T>(), Buffer<T>.MaxLength, buffer.Grow));
        return buffer;
    }

    public bool CanReserve(int width) => width <= Width || (BytesAt(width) <= AvailableBytes && IsAddressable(width));

    public void Reserve(int width)
    {
        if (width <= Width)
        {
            return;
        }

        if (!CanReserve(width))
        {
            string obstacle = BytesAt(width) > AvailableBytes
                ? $"{AvailableBytes / 1e9:G3} GB are available"
                : "one of its blocks would pass 2^31 numbers";
            throw new InsufficientMemoryException(
                $"The solver needs {BytesAt(width) / 1e9:G3} GB for blocks of {width} vectors, but {obstacle}. " +
                "Lower the rank.");
        }

        foreach (Declaration declaration in _declarations)
        {
            declaration.Grow(declaration.LengthAtWidth(width));
        }

        Width = width;
    }

    private double BytesAt(int width) => _declarations.Sum(d => (double)d.LengthAtWidth(width) * d.ElementSize);

    private bool IsAddressable(int width) => _declarations.All(d => d.LengthAtWidth(width) <= d.MaxLength);

    private sealed record Declaration(Func<long, long> LengthAtWidth, int ElementSize, long MaxLength, Action<long> Grow);
}
