namespace MegCore.Blas;

/// <summary>No usable OpenBLAS was found. The message lists each attempt, why it failed, and the mend.</summary>
public sealed class OpenBlasLoadException : Exception
{
    internal OpenBlasLoadException(IReadOnlyList<LoadAttempt> attempts, string mend)
        : base(string.Join(
            Environment.NewLine,
            ["No usable OpenBLAS was found. Tried:", .. attempts.Select(attempt => $"  {attempt}"), mend]))
    {
    }
}

/// <summary>A library that could not be used.</summary>
/// <param name="Path">Its path, or the name that the system was asked for.</param>
/// <param name="Origin">Why it was tried.</param>
/// <param name="Failure">Why it was refused.</param>
internal sealed record LoadAttempt(string Path, LibraryOrigin Origin, string Failure)
{
    /// <summary>The attempt on one line.</summary>
    public override string ToString() => $"{Path} ({Origin.ToString().ToLowerInvariant()}): {Failure}";
}
