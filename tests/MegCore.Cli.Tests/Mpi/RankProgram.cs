using System.CommandLine;
using MegCore.Cli.Commands;
using MegCore.Cli.Solving;
using MegCore.Mpi;

namespace MegCore.Cli.Tests.Mpi;

/// <summary>What the tests start as ranks. A job is slow to start, so each does as much as it can.</summary>
internal static class RankProgram
{
    public static int Main(string[] arguments) => arguments switch
    {
        ["alone", .. var lines] => RunCommands(lines),
        ["commands", .. var lines] => Cluster.Run(() => RunCommands(lines), (fault, _) => throw fault),
        ["example"] => LibraryTests.Example(),
        [var name] => MpiWorld.Run(world =>
        {
            LibraryTests.Scenarios[name](world);
            return 0;
        }),
        _ => 1,
    };

    private static int RunCommands(string[] lines)
    {
        foreach (string line in lines)
        {
            new Command("megcore") { new SenseCommand(), new CompleteCommand(), new PhaseCommand() }
                .Parse(line)
                .Invoke(new() { EnableDefaultExceptionHandler = false });
        }

        return 0;
    }
}
