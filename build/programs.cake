// What the targets share: settings, and the running of programs.
using System.Xml.Linq;

const string Solution = "MegCore.sln";
const string Python = "/usr/bin/python3";

string filter = Argument("filter", "");

bool IsInstalled(string program) =>
    FileExists(program) || Context.Tools.Resolve([program, program + ".exe"]) is not null;

int Start(string program, string[] arguments)
{
    Require(IsInstalled(program), $"{program} is not installed.");
    using var process = System.Diagnostics.Process.Start(program, arguments);
    process.WaitForExit();
    return process.ExitCode;
}

void Run(string program, params string[] arguments) =>
    Require(Start(program, arguments) == 0, $"`{program} {string.Join(' ', arguments.Take(2))}` failed.");

void Require(bool condition, string complaint)
{
    if (!condition)
    {
        throw new CakeException(complaint);
    }
}
