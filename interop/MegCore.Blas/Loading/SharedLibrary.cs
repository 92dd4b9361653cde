using System.Diagnostics;
using System.Runtime.InteropServices;

namespace MegCore.Blas.Loading;

/// <summary>An open native library.</summary>
internal sealed class SharedLibrary
{
    // Of any BLAS, of LAPACK, and of an OpenBLAS whose public names have a prefix or a suffix.
    private static readonly string[] SignsOfABlas = ["dgemm_", "dsyevr_", "blas_memory_alloc"];

    private readonly nint _handle;
    private readonly string _path;

    /// <exception cref="UnusableLibraryException">It cannot be opened.</exception>
    public SharedLibrary(string path)
    {
        if (Path.IsPathRooted(path) && !File.Exists(path))
        {
            throw new UnusableLibraryException(Directory.Exists(path) ? "it is a folder" : "there is no such file");
        }

        _path = path;
        WasAlreadyLoaded = IsLoaded(path);
        _handle = OperatingSystem.IsLinux() ? OpenApartFromHost(path) : 0;
        if (_handle == 0)
        {
            _handle = OpenOrExplain(path);
        }
    }

    /// <summary>Whether the host was using this library before it was opened here.</summary>
    public bool WasAlreadyLoaded { get; }

    /// <summary>The address of a symbol in this library or one that it needs, or 0.</summary>
    public nint Find(string symbol) => NativeLibrary.TryGetExport(_handle, symbol, out nint address) ? address : 0;

    /// <summary>The file that holds an address which <see cref="Find"/> returned, behind any links.</summary>
    public string FileAt(nint address)
    {
        string? file = OperatingSystem.IsWindows()
            ? Modules().FirstOrDefault(module => module.BaseAddress == _handle)?.FileName
            : Posix.FileAt(address);
        return file is null ? _path : File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file;
    }

    public void Close() => NativeLibrary.Free(_handle);

    // Symbols bind to the host's global ones first. Binding at once shuts out a BLAS that the host loads later, and
    // deep binding one that it has already. The latter also bypasses a host's malloc, so it is used only at need.
    private static nint OpenApartFromHost(string path)
    {
        if (Array.TrueForAll(SignsOfABlas, symbol => Posix.FindGlobal(symbol) == 0))
        {
            return Posix.Open(path, Posix.BindNow);
        }

        // The Fortran runtime frees what the C library has allocated for it, so it must share the host's malloc.
        // Once it is loaded, deep binding passes it by.
        string[] beside = Path.IsPathRooted(path)
            ? Directory.GetFiles(Path.GetDirectoryName(path)!, "lib*gfortran*.so*")
            : [];
        Array.ForEach(beside is [] ? ["libgfortran.so.5"] : beside, runtime => Posix.Open(runtime, Posix.BindNow));
        return Posix.Open(path, Posix.BindNow | Posix.PreferOwnSymbols);
    }

    private static nint OpenOrExplain(string path)
    {
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The system's own words come last, after general advice.
            throw new UnusableLibraryException(error.Message.Trim().Split('\n')[^1].Replace($"{path}: ", ""));
        }
    }

    private static bool IsLoaded(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return Modules().Any(module =>
                module.ModuleName.Equals(Path.GetFileName(path), StringComparison.OrdinalIgnoreCase));
        }

        nint handle = Posix.Open(path, Posix.BindNow | Posix.OnlyIfLoaded);
        NativeLibrary.Free(handle);
        return handle != 0;
    }

    private static ProcessModule[] Modules()
    {
        using var process = Process.GetCurrentProcess();
        return [.. process.Modules.Cast<ProcessModule>()];
    }
}
