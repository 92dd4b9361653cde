using System.Diagnostics;
using System.Text;

namespace MegCore.Testing;

/// <summary>Asks NumPy and SciPy for independent answers.</summary>
internal static class Python
{
    private const string Interpreter = "/usr/bin/python3";

    // Wine sees the file too, but cannot talk to it.
    private static readonly Lazy<bool> IsPresent = new(() =>
        !OperatingSystem.IsWindows() && File.Exists(Interpreter) && Execute("import numpy, scipy", []).ExitCode == 0);

    /// <summary>
    /// Runs source text, with the arguments in <c>sys.argv[1:]</c>, and returns its standard output. The calling test
    /// fails if the script does, and is skipped where Python, NumPy or SciPy is absent.
    /// </summary>
    public static string Run(string script, params string[] arguments)
    {
        if (!IsPresent.Value)
        {
            Assert.Ignore($"{Interpreter} with NumPy and SciPy is absent.");
        }

        (int exitCode, string output, string errors) = Execute(script, arguments);
        Assert.That(exitCode, Is.Zero, errors);
        return output;
    }

    private static (int ExitCode, string Output, string Errors) Execute(string script, string[] arguments)
    {
        var start = new ProcessStartInfo(Interpreter, ["-c", script, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,

            // NumPy's threads would spin for cores that other tests are using.
            Environment = { ["PYTHONDONTWRITEBYTECODE"] = "1", ["PYTHONUTF8"] = "1", ["OPENBLAS_NUM_THREADS"] = "1" },
        };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, errors.Result);
    }
}
