using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace MegCore.Cli.Tests;

/// <summary>One finished run of the command line, in a process of its own.</summary>
internal sealed record Run(int ExitCode, string Output, string Errors)
{
    private static readonly Lazy<string[]> Built = new(Build);

    public static string Ratings => Path.Combine(Repository.Root, "samples", "ratings.csv");

    public static string Sensing => Path.Combine(Repository.Root, "samples", "sensing.npz");

    /// <summary>The words that start the command line.</summary>
    public static string[] Command => Built.Value;

    public JsonObject Json => JsonNode.Parse(Output)!.AsObject();

    public string Status => (string)Json["status"]!;

    public double this[string key] => (double)Json[key]!;

    public static Run Of(params string[] arguments) => Of(arguments, _ => { });

    public static Run Of(
        string[] arguments, Action<Process> meanwhile, params (string Name, string Value)[] variables) =>
        Start(Command[0], [.. Command[1..], .. arguments], meanwhile, variables);

    /// <summary>Runs a line of bash, in which <c>megcore</c> is the command and $1 onwards are the arguments.</summary>
    public static Run InShell(string line, params string[] arguments)
    {
        const string Function = """megcore() { "$0" "$@"; }""";
        return Start("bash", ["-c", $"{Function}; {line}", Command[0], .. arguments], _ => { }, []);
    }

    public static Run Start(
        string program, string[] arguments, Action<Process> meanwhile, params (string Name, string Value)[] variables)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Repository.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        using Process process = Process.Start(start)!;
        meanwhile(process);
        process.StandardInput.Close();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, WithLineFeeds(output), WithLineFeeds(errors.Result));

        static string WithLineFeeds(string text) => text.Replace(Environment.NewLine, "\n");
    }

    public static void Signal(Process process, string name)
    {
        using Process kill = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        kill.WaitForExit();
    }

    /// <summary>Nothing on standard output, and after any notes one line that matches the pattern.</summary>
    public void AssertRefusal(string pattern, int exitCode = 1)
    {
        Assert.That(Errors, Does.Match($@"\A(note: .*\n)*megcore: .*{pattern}.*\s*\z"));
        Assert.That((ExitCode, Output), Is.EqualTo((exitCode, "")));
    }

    // The launcher's native code spares each of several hundred processes the JIT. tests/packages runs the JIT's.
    private static string[] Build()
    {
        if (OperatingSystem.IsWindows())
        {
            return [Path.Combine(AppContext.BaseDirectory, "MegCore.Cli.exe")];
        }

        string launcher = Path.Combine(Repository.Root, "megcore");
        Run build = Start(launcher, ["--version"], _ => { });
        return build.ExitCode == 0 ? [launcher] : throw new InvalidOperationException(build.Errors);
    }
}
