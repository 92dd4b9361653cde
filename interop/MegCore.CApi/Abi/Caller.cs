using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace MegCore.CApi.Abi;

/// <summary>Checks the caller's pointers and sizes, and turns them into safe views.</summary>
internal static unsafe class Caller
{
    // No struct will ever be this large, so such a size was never set.
    private const ulong LargestStruct = 4096;

    /// <summary>A struct from any header. Fields that only one side knows must be 0, or are taken to be.</summary>
    /// <param name="pointer">The caller's struct.</param>
    /// <param name="name">What the header calls it.</param>
    /// <param name="firstSize">Its size when it was first released, if it has grown since.</param>
    public static T Read<T>(T* pointer, string name, ulong? firstSize = null)
        where T : unmanaged
    {
        // Every header's size is a multiple of 8, and any other could cut a field in two.
        ulong size = pointer is null ? throw Null(name) : *(ulong*)pointer;
        if (size >= firstSize && size < (ulong)sizeof(T) && size % sizeof(ulong) == 0)
        {
            T padded = default;
            new Span<byte>(pointer, (int)size).CopyTo(new(&padded, sizeof(T)));
            return padded;
        }

        Span<byte> bytes = Struct(pointer, name);
        return !bytes[sizeof(T)..].ContainsAnyExcept((byte)0)
            ? *pointer
            : throw new ArgumentException($"'{name}' sets a field that this release lacks, or its size is wrong.");
    }

    public static T ReadOptional<T>(T* pointer, string name, ulong? firstSize = null)
        where T : unmanaged => pointer is null ? default : Read(pointer, name, firstSize);

    /// <summary>The bytes of a struct, as far as its first field says that they go.</summary>
    /// <remarks>When a struct that is written to gains a field, its earlier sizes must be let through here.</remarks>
    public static Span<byte> Struct<T>(T* pointer, string name)
        where T : unmanaged
    {
        ulong size = pointer is null ? throw Null(name) : *(ulong*)pointer;
        return size >= (ulong)sizeof(T) && size <= LargestStruct
            ? new(pointer, (int)size)
            : throw new ArgumentException($"The size in '{name}' is {size}. Set it to the sizeof, {sizeof(T)}.");
    }

    public static Span<byte> OptionalStruct<T>(T* pointer, string name)
        where T : unmanaged => pointer is null ? [] : Struct(pointer, name);

    /// <summary>Fills a struct, if there is one, apart from its size. Fields that came later become 0.</summary>
    public static void Fill<T>(Span<byte> destination, T value)
        where T : unmanaged
    {
        if (!destination.IsEmpty)
        {
            destination[sizeof(T)..].Clear();
            MemoryMarshal.AsBytes(new Span<T>(ref value))[sizeof(ulong)..].CopyTo(destination[sizeof(ulong)..]);
        }
    }

    /// <summary>An array of this shape. An empty one may be null.</summary>
    public static Span<T> Array<T>(T* pointer, string name, params ReadOnlySpan<long> shape)
        where T : unmanaged
    {
        double length = 1;
        foreach (long extent in shape)
        {
            length *= extent is >= 0 and <= int.MaxValue
                ? extent
                : throw new ArgumentException($"'{name}' cannot have a dimension of {extent}.");
        }

        double numbers = typeof(T) == typeof(Complex) ? 2 * length : length;
        return numbers > System.Array.MaxLength
            ? throw new ArgumentException($"'{name}' would hold {numbers:G3} numbers, but the limit is 2^31.")
            : pointer is null && length > 0 ? throw Null(name)
            : new(pointer, (int)length);
    }

    /// <summary>The same, where null stands for an empty one.</summary>
    public static Span<T> OptionalArray<T>(T* pointer, string name, long length)
        where T : unmanaged => pointer is null ? [] : Array(pointer, name, length);

    public static string Text(byte* pointer, string name) => Marshal.PtrToStringUTF8((nint)pointer) ?? throw Null(name);

    public static string[]? OptionalTexts(byte** pointers, string name, int count) => pointers is null
        ? null
        : System.Array.ConvertAll(Array((nint*)pointers, name, count).ToArray(), text => Text((byte*)text, name));

    /// <summary>Writes a line for each text as snprintf would, and the whole length if it is wanted.</summary>
    public static void WriteLines(IEnumerable<string> lines, byte* text, long capacity, long* length)
    {
        Span<byte> buffer = Array(text, "text", Math.Min(capacity, System.Array.MaxLength));
        string whole = string.Concat(lines.Select(line => line.ReplaceLineEndings(" ") + '\n'));
        if (!buffer.IsEmpty)
        {
            Utf8.FromUtf16(whole, buffer[..^1], out _, out int written);
            buffer[written] = 0;
        }

        if (length is not null)
        {
            *length = Encoding.UTF8.GetByteCount(whole);
        }
    }

    /// <summary>An array that the caller keeps alive for as long as the solver.</summary>
    public static ReadOnlyMemory<T> Borrow<T>(T* pointer, string name, params ReadOnlySpan<long> shape)
        where T : unmanaged => new Borrowed<T>(pointer, Array(pointer, name, shape).Length).Memory;

    public static int Positive(long value, string name) => value is > 0 and <= int.MaxValue
        ? (int)value
        : throw new ArgumentException($"'{name}' is {value}. It must be from 1 to 2^31 - 1.");

    /// <summary>Null for 0, which asks for the default.</summary>
    public static T? IfGiven<T>(T value)
        where T : struct, INumberBase<T> => T.IsZero(value) ? null : value;

    /// <summary>The member of an enum that the header lists in the same order but counts from 1. Null for 0.</summary>
    public static T? Choice<T>(long code, string name)
        where T : struct, Enum => code == 0 ? null
        : Enum.GetValues<T>() is var all && code > 0 && code <= all.Length ? all[code - 1]
        : throw new ArgumentException($"'{name}' is {code}, which is no MEGCORE_{name.ToUpperInvariant()}.");

    public static ArgumentException Null(string name) => new($"'{name}' is null.");

    private sealed class Borrowed<T>(T* pointer, int length) : MemoryManager<T>
        where T : unmanaged
    {
        public override Span<T> GetSpan() => new(pointer, length);

        public override MemoryHandle Pin(int elementIndex = 0) => new(pointer + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
