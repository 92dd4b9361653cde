using System.CommandLine;
using System.CommandLine.Parsing;
using System.Numerics;
using MegCore.Formats;
using MegCore.Mpi;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>The MPI job that this process belongs to under --mpi. Otherwise it is a job of one.</summary>
internal static class Cluster
{
    public const string OptionName = "--mpi";

    public static MpiWorld? World { get; private set; }

    public static IPeers Peers { get; private set; } = Problems.Peers.Alone;

    /// <summary>Whether this is the process that solves, prints and saves.</summary>
    public static bool IsLeader => Peers.Index == 0;

    /// <summary>Help and wrong arguments need MPI only under a launcher, so that one process alone answers.</summary>
    public static bool IsNeededFor(ParseResult request) =>
        request.Tokens.Any(token => token is { Type: TokenType.Option, Value: OptionName })
        && (MpiWorld.IsLaunched || request.Action == request.CommandResult.Command.Action);

    /// <param name="command">Returns an exit code.</param>
    /// <param name="report">Is given a fault and where it arose, and returns an exit code.</param>
    public static int Run(Func<int> command, Func<Exception, string, int> report)
    {
        // Open MPI poses as a terminal, to which the runtime would send escape codes ahead of the JSON.
        Environment.SetEnvironmentVariable("TERM", "dumb");
        TextWriter errors = Console.Error;
        return MpiWorld.Run(
            world =>
            {
                (World, Peers) = (world, new Ranks(world));
                if (!IsLeader)
                {
                    Console.SetOut(TextWriter.Null);
                    Console.SetError(TextWriter.Null);
                }

                return command();
            },
            fault =>
            {
                Console.SetError(errors);
                return report(fault, IsLeader ? "" : $"process {Peers.Index}: ");
            });
    }

    /// <summary>The part of a file that this process is to keep.</summary>
    /// <remarks>Of a pipe, each process would get only some of the bytes, or would wait for ever to open it.</remarks>
    public static Share ShareOf(string path) => Peers.Count > 1 && InputFile.IsPipeOrEmpty(path)
        ? throw new InputException(
            path, $"this is a pipe or empty; under {OptionName} every process opens the input, so it must be a file")
        : new(Peers.Index, Peers.Count, Peers.Gather);

    /// <summary>The job's lines of the summary.</summary>
    public static Figure[] Describe() => World is { Traffic: var traffic }
        ?
        [
            new("ranks", World.Count, "MPI processes", $"{World.Count}"),
            new("reductions", traffic.Reductions, "reductions", $"{traffic.Reductions}"),
            new("reduced_bytes", traffic.ReducedBytes, "reduced", $"{traffic.ReducedBytes / 1e6:g3} MB"),
            Time("exchange_seconds", "exchanging", traffic.Exchanging),
            Time("leader_seconds", "leader alone", traffic.Leading),
        ]
        : [];

    private static Figure Time(string key, string label, TimeSpan time) =>
        new(key, time.TotalSeconds, label, $"{time.TotalSeconds:0.000} s");

    private sealed class Ranks(MpiWorld world) : IPeers
    {
        public int Index => world.Rank;

        public int Count => world.Count;

        public void Sum(Span<double> values) => world.Sum(values);

        public double Max(double value) => world.Max(value);

        public void Lead<T>(IObjective<T>? share, Action<IObjective<T>> lead)
            where T : unmanaged, INumberBase<T> => world.Lead(share, lead);

        public Action<double[]> RegisterRemoteCall(Action<double[]> procedure) => world.Enlist(procedure);
    }
}
