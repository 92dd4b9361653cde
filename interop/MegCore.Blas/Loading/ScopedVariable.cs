namespace MegCore.Blas.Loading;

/// <summary>Gives an environment variable a value that native code sees, until it is disposed of.</summary>
/// <remarks>Except on Windows, <see cref="Environment"/> changes only a managed copy.</remarks>
internal sealed class ScopedVariable : IDisposable
{
    private readonly string _name;
    private readonly string? _previous;
    private readonly bool _changed;

    /// <param name="name">The variable.</param>
    /// <param name="choose">Its value within the scope, given the present one. Null stands for unset.</param>
    public ScopedVariable(string name, Func<string?, string?> choose)
    {
        _name = name;
        _previous = OperatingSystem.IsWindows() ? Environment.GetEnvironmentVariable(name) : Posix.GetVariable(name);
        string? value = choose(_previous);
        _changed = value != _previous;
        Set(value);
    }

    public void Dispose() => Set(_previous);

    private void Set(string? value)
    {
        if (_changed)
        {
            Action<string, string?> set =
                OperatingSystem.IsWindows() ? Environment.SetEnvironmentVariable : Posix.SetVariable;
            set(_name, value);
        }
    }
}
