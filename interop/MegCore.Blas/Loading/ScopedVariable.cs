using System.Runtime.InteropServices;

namespace MegCore.Blas.Loading;

/// <summary>Gives an environment variable a value that native code sees, until it is disposed of.</summary>
/// <remarks>The C library has a copy of the environment, which <see cref="Environment"/> does not change.</remarks>
internal sealed unsafe class ScopedVariable : IDisposable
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

    // This sets the process's own copy too. An empty value removes the variable.
    private static void SetOnWindows(string name, string? value)
    {
        nint put = NativeLibrary.GetExport(NativeLibrary.Load("ucrtbase.dll"), "_wputenv");
        fixed (char* assignment = $"{name}={value}")
        {
            _ = ((delegate* unmanaged<char*, int>)put)(assignment);
        }
    }

    private void Set(string? value)
    {
        if (_changed)
        {
            Action<string, string?> set = OperatingSystem.IsWindows() ? SetOnWindows : Posix.SetVariable;
            set(_name, value);
        }
    }
}
