using System.Runtime.InteropServices;
using System.Text;

namespace MegCore.Blas.Loading;

/// <summary>The C library's functions that .NET does not offer. Not for Windows.</summary>
/// <remarks>They are looked up in the running process, because the file that holds them varies by system.</remarks>
internal static unsafe class Posix
{
    public const int BindNow = 2;

    /// <summary>RTLD_DEEPBIND, on Linux alone.</summary>
    public const int PreferOwnSymbols = 8;

    // It is called in the midst of a solve, where a look-up might allocate.
    private static readonly nint Limits = FindGlobal("getrlimit");

    public static int OnlyIfLoaded => OperatingSystem.IsMacOS() ? 16 : 4;

    /// <summary>The address of a symbol that every library in the process can see, or 0.</summary>
    public static nint FindGlobal(string symbol) =>
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), symbol, out nint address) ? address : 0;

    public static nint Open(string path, int flags)
    {
        fixed (byte* text = Terminated(path))
        {
            return ((delegate* unmanaged<byte*, int, nint>)FindGlobal("dlopen"))(text, flags);
        }
    }

    /// <summary>The loaded file that holds an address.</summary>
    public static string? FileAt(nint address)
    {
        // Dl_info is four pointers, of which the file's name is the first.
        nint* info = stackalloc nint[4];
        bool found = ((delegate* unmanaged<nint, nint*, int>)FindGlobal("dladdr"))(address, info) != 0;
        return found ? Marshal.PtrToStringUTF8(info[0]) : null;
    }

    /// <summary>The limit in force on a resource. All bits are set if there is none.</summary>
    public static ulong GetLimit(int resource)
    {
        // The soft limit, then the hard one.
        ulong* limits = stackalloc ulong[2];
        return ((delegate* unmanaged<int, ulong*, int>)Limits)(resource, limits) == 0 ? limits[0] : ulong.MaxValue;
    }

    public static string? GetVariable(string name)
    {
        fixed (byte* key = Terminated(name))
        {
            return Marshal.PtrToStringUTF8(((delegate* unmanaged<byte*, nint>)FindGlobal("getenv"))(key));
        }
    }

    /// <summary>Sets an environment variable, or with null removes it.</summary>
    public static void SetVariable(string name, string? value)
    {
        fixed (byte* key = Terminated(name), text = Terminated(value ?? ""))
        {
            _ = value is null
                ? ((delegate* unmanaged<byte*, int>)FindGlobal("unsetenv"))(key)
                : ((delegate* unmanaged<byte*, byte*, int, int>)FindGlobal("setenv"))(key, text, 1);
        }
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');
}
