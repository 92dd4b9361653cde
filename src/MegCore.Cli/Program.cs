using System.CommandLine;
using MegCore;
using MegCore.Blas;
using MegCore.Cli;
using MegCore.Cli.Commands;
using MegCore.Formats;

var root = new Command("megcore", "Solves convex problems over low-rank positive semidefinite matrices, with a proof.")
{
    new CompleteCommand(),
    new PredictCommand(),
    new RpcaCommand(),
    new SenseCommand(),
    new PhaseCommand(),
    new TomographyCommand(),
    new SdpCommand(),
    new MaxCutCommand(),
    new InfoCommand(),
    new System.CommandLine.Help.HelpOption { Recursive = true },
    new VersionOption(),
};

// A file name may begin with @.
ParseResult request = root.Parse(args is [] ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
try
{
    return request.Action is System.CommandLine.Invocation.ParseErrorAction
        ? throw UsageException.From(request)
        : request.Invoke(new() { EnableDefaultExceptionHandler = false });
}
catch (Exception fault) when (ExitCodeOf(fault) is { } code)
{
    Console.Error.WriteLine($"megcore: {fault.Message}");
    return (int)code;
}

// Anything else is a bug, whose stack trace is worth having.
static ExitCode? ExitCodeOf(Exception fault) => fault switch
{
    UsageException or InputException or ObjectiveException or InsufficientMemoryException => ExitCode.BadInput,
    OpenBlasLoadException or IOException or UnauthorizedAccessException or OutOfMemoryException
        or PlatformNotSupportedException => ExitCode.Environment,
    _ => null,
};
