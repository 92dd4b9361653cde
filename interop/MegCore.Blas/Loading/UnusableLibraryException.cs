namespace MegCore.Blas.Loading;

/// <summary>Says why one candidate is refused. The loader notes it and goes on to the next.</summary>
internal sealed class UnusableLibraryException(string reason) : Exception(reason);
