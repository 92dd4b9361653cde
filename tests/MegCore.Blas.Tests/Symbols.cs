using MegCore.Blas.Loading;

namespace MegCore.Blas.Tests;

internal static class Symbols
{
    /// <summary>The address of a symbol in the libraries in use, given its plain name, or 0.</summary>
    public static nint Find(string symbol) => OpenBlas.EnsureLoaded().Libraries
        .Select(library => new SharedLibrary(library.Path))
        .SelectMany(library => new[] { library.Find(symbol), library.Find("scipy_" + symbol) })
        .FirstOrDefault(address => address != 0);
}
