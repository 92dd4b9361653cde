using System.Runtime.InteropServices;

namespace MegCore.Blas;

/// <summary>The OpenBLAS that this process computes with. It is loaded at its first use.</summary>
public static class OpenBlas
{
    private static readonly Lazy<(Routines Routines, OpenBlasInfo Info)> Loaded = new(Load);

    internal static Routines Routines => Loaded.Value.Routines;

    /// <summary>Loads OpenBLAS, unless that has been done, and describes it.</summary>
    /// <exception cref="OpenBlasLoadException">There is no usable OpenBLAS.</exception>
    public static OpenBlasInfo EnsureLoaded() => Loaded.Value.Info;

    private static unsafe (Routines, OpenBlasInfo) Load()
    {
        LoadedLibrary[] libraries =
        [
            new("OpenBLAS", "libopenblas.so.0", LibraryOrigin.System),
            new("LAPACKE", "liblapacke.so.3", LibraryOrigin.System),
        ];
        (nint blas, nint lapacke) = (Open(libraries[0]), Open(libraries[1]));
        nint Find(string name) => NativeLibrary.GetExport(name.StartsWith('L') ? lapacke : blas, name);
        string Text(string name) => Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Find(name))())!;

        ((delegate* unmanaged<int, void>)Find("openblas_set_num_threads"))(1);
        return (new(Find, new(32)), new(Text("openblas_get_config"), Text("openblas_get_corename"), 1, libraries));
    }

    private static nint Open(LoadedLibrary library) => NativeLibrary.TryLoad(library.Path, out nint handle)
        ? handle
        : throw new OpenBlasLoadException(
            [new(library.Path, library.Origin, "it could not be loaded")],
            "Install libopenblas0-pthread and liblapacke.");
}
