using System.ComponentModel;
using System.Runtime.InteropServices;

namespace MegCore.Tests.Kernels;

/// <summary>The end of a span that touches a guard page.</summary>
internal enum Edge
{
    Start,
    End,
}

/// <summary>Hands out memory beside a page that cannot be read or written, so a stray access ends the run.</summary>
internal sealed unsafe partial class GuardedMemory(Edge edge) : IDisposable
{
    private readonly List<(nint Start, nint Bytes)> _regions = [];

    public Span<double> Copy(ReadOnlySpan<double> values)
    {
        nint page = Environment.SystemPageSize;
        nint used = values.Length * (nint)sizeof(double);
        nint open = ((used / page) + 1) * page;
        nint start = Reserve(open + (2 * page));
        _regions.Add((start, open + (2 * page)));
        Open(start + page, open);

        var copy = new Span<double>((void*)(start + page + (edge == Edge.End ? open - used : 0)), values.Length);
        values.CopyTo(copy);
        return copy;
    }

    /// <summary>Copies a matrix, leaving <paramref name="gap"/> elements of filler between its rows.</summary>
    public Block<double> Copy(double[,] matrix, int gap, double filler = double.NaN)
    {
        (int rows, int columns) = (matrix.GetLength(0), matrix.GetLength(1));
        double[] elements = new double[matrix.Length == 0 ? 0 : matrix.Length + ((rows - 1) * gap)];
        Array.Fill(elements, filler);
        var block = new Block<double>(Copy(elements), rows, columns, columns + gap);
        for (int index = 0; index < matrix.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, columns);
            block[row, column] = matrix[row, column];
        }

        return block;
    }

    public void Dispose()
    {
        const int Release = 0x8000;
        foreach ((nint start, nint bytes) in _regions)
        {
            Check(OperatingSystem.IsWindows() ? VirtualFree(start, 0, Release) != 0 : Unmap(start, bytes) == 0);
        }

        _regions.Clear();
    }

    private static nint Reserve(nint bytes)
    {
        const int Reserved = 0x2000, NoAccess = 1, Private = 2;
        int anonymous = OperatingSystem.IsLinux() ? 0x20 : 0x1000;
        nint start = OperatingSystem.IsWindows()
            ? VirtualAlloc(0, bytes, Reserved, NoAccess)
            : Map(0, bytes, protection: 0, Private | anonymous, file: -1, offset: 0);
        Check(start is not (0 or -1));
        return start;
    }

    private static void Open(nint start, nint bytes)
    {
        const int Committed = 0x1000, WindowsReadWrite = 4, UnixReadWrite = 3;
        Check(OperatingSystem.IsWindows()
            ? VirtualAlloc(start, bytes, Committed, WindowsReadWrite) != 0
            : Protect(start, bytes, UnixReadWrite) == 0);
    }

    private static void Check(bool succeeded)
    {
        if (!succeeded)
        {
            throw new Win32Exception();
        }
    }

    [LibraryImport("libc", EntryPoint = "mmap", SetLastError = true)]
    private static partial nint Map(nint address, nint bytes, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect", SetLastError = true)]
    private static partial int Protect(nint address, nint bytes, int protection);

    [LibraryImport("libc", EntryPoint = "munmap", SetLastError = true)]
    private static partial int Unmap(nint address, nint bytes);

    [LibraryImport("kernel32", SetLastError = true)]
    private static partial nint VirtualAlloc(nint address, nint bytes, int type, int protection);

    [LibraryImport("kernel32", SetLastError = true)]
    private static partial int VirtualFree(nint address, nint bytes, int type);
}
