using System.CommandLine;
using System.Runtime.InteropServices;
using MegCore;
using MegCore.Blas;
using MegCore.Cli;
using MegCore.Cli.Commands;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Mpi;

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

// At a limit on the size of files, SIGXFSZ would end the process with no word and leave half a file.
using PosixSignalRegistration? fileTooLarge = OperatingSystem.IsWindows()
    ? null
    : PosixSignalRegistration.Create((PosixSignal)25, signal => signal.Cancel = true);

using ConsoleEncoding? encoding = OperatingSystem.IsWindows() ? new() : null;

// A file name may begin with @.
ParseResult request = root.Parse(args is [] ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
try
{
    return Cluster.IsNeededFor(request) ? Cluster.Run(Invoke, Report) : Invoke();
}
catch (Exception fault) when (ExitCodeOf(fault) is not null)
{
    return Report(fault, place: "");
}

int Invoke() => request.Action is System.CommandLine.Invocation.ParseErrorAction
    ? throw UsageException.From(request)
    : request.Invoke(new() { EnableDefaultExceptionHandler = false });

static int Report(Exception fault, string place)
{
    ExitCode? code = ExitCodeOf(fault);
    bool isUnexplained = fault is OutOfMemoryException and not InsufficientMemoryException;
    string cause = code is null ? $"{fault}" : isUnexplained ? InputFile.Explain(fault) : fault.Message;
    Output.PrintRemark($"megcore: {place}{cause}");
    return (int)(code ?? ExitCode.Crashed);
}

// Anything else is a bug, whose stack trace is worth having.
static ExitCode? ExitCodeOf(Exception fault) => fault switch
{
    UsageException or InputException or ObjectiveException or OutOfMemoryException => ExitCode.BadInput,
    OpenBlasLoadException or IOException or UnauthorizedAccessException
        or PlatformNotSupportedException or MpiException => ExitCode.Environment,
    _ => null,
};
