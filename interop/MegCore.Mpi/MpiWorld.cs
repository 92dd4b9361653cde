using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using MegCore.Memory;
using MegCore.Mpi.Native;
using MegCore.Mpi.Sharding;

namespace MegCore.Mpi;

/// <summary>The processes of an MPI job, which each hold a share of the measurements and solve one problem.</summary>
/// <remarks>
/// Every process must make the same calls to <see cref="Lead"/>, <see cref="Sum"/> and <see cref="Max"/> in the same
/// order, from one thread at a time. If they do not, or one of them throws, those calls throw on all.
/// </remarks>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing.")]
public sealed class MpiWorld
{
    private readonly CancellationTokenSource _cancellation = new();
    private readonly List<Action<double[]>> _errands = [];

    // While process 0 leads, the time at which it last took over from the others.
    private long? _leadingSince;

    private MpiWorld(Communicator ranks, RollCall rollCall) => (Ranks, RollCall) = (ranks, rollCall);

    /// <summary>This process's number, from 0.</summary>
    public int Rank => Ranks.Rank;

    /// <summary>The number of processes.</summary>
    public int Count => Ranks.Count;

    /// <summary>The most <see cref="SolverOptions.Threads"/> that overload no machine of the job.</summary>
    public int Threads { get; private set; }

    /// <summary>For the solver on process 0. It is set by <see cref="Cancel"/> on any process.</summary>
    public CancellationToken Cancellation => _cancellation.Token;

    /// <summary>On process 0, the figures for a model of the cost.</summary>
    public Traffic Traffic { get; private set; }

    internal static bool IsLaunched => Launcher.Find() is not null;

    internal Communicator Ranks { get; }

    internal RollCall RollCall { get; }

    /// <summary>Starts MPI, runs this process's part of the job, and ends MPI. A process can do so only once.</summary>
    /// <param name="work">The same on every process. It returns an exit code.</param>
    /// <param name="report">
    /// If processes throw, the lowest calls this with its exception, for the exit code. By default that is printed on
    /// standard error, and the code is 1. If the others are busy for 5 s more, the job is aborted with that code.
    /// It also gets the <see cref="MpiException"/> of each process that finds no library to suit the launcher.
    /// </param>
    /// <returns>The highest exit code of any process.</returns>
    public static int Run(Func<MpiWorld, int> work, Func<Exception, int>? report = null)
    {
        ArgumentNullException.ThrowIfNull(work);
        var launcher = Launcher.Find();
        report ??= Print;
        MpiLibrary library;
        try
        {
            library = MpiLibrary.Start(launcher);
        }
        catch (MpiException fault)
        {
            return Abort(report(fault), Launcher.Abort);
        }

        var control = new Communicator(library);
        var world = new MpiWorld(new(library), new(control));
        double exitCode = 0;
        try
        {
            world.RollCall.Guard(() =>
            {
                launcher?.RequireAllOf(world.Count, library.Abi);
                world.Threads = Processors.PerRank(world);
                exitCode = work(world);
            });
        }
        catch (Exception fault)
        {
            exitCode = world.RollCall.Culprit == world.Rank ? report(fault) : 0;
        }

        if (world.RollCall.IsUnheard)
        {
            return Abort((int)exitCode, library.Abort);
        }

        control.TryMax(new(ref exitCode));
        library.End();
        return (int)exitCode;
    }

    /// <summary>This process's part of some measurements, when they are split evenly. It may be empty.</summary>
    public Range ShareOf(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        (int first, int length) = Workers.Share(count, Rank, Count);
        return first..(first + length);
    }

    /// <summary>
    /// Gives process 0 the sum of every process's objective. The others evaluate their shares for it, on as many
    /// threads as its solver has, until it is done.
    /// </summary>
    /// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
    /// <param name="share">This process's term of f, or null if it has no measurements.</param>
    /// <param name="lead">Runs on process 0 alone. The objective that it is given is valid until it returns.</param>
    /// <exception cref="RankFailedException">Another process has thrown.</exception>
    public void Lead<T>(IObjective<T>? share, Action<IObjective<T>> lead)
        where T : unmanaged, INumberBase<T> => RollCall.Guard(() =>
    {
        ArgumentNullException.ThrowIfNull(lead);
        Meet(RollCall.Intent.Lead, Unsafe.SizeOf<T>());
        Blas.OpenBlas.EnsureLoaded();
        ObjectiveBase<T>? term =
            share is null or MeasuredObjective<T> { Count: 0 } ? null : ObjectiveBase<T>.From(share);
        var sum = SumOfShares.Gather(this, term);
        var exchange = new Exchange<T>(this, new(term, Rank), sum.Order);
        if (Rank > 0)
        {
            exchange.Serve();
            return;
        }

        try
        {
            _leadingSince = Stopwatch.GetTimestamp();
            lead(new ShardedObjective<T>(exchange, sum));
        }
        finally
        {
            _leadingSince = null;
            exchange.Dismiss();
        }
    });

    /// <summary>Replaces each value by its sum over the processes, with the same bits on all.</summary>
    public void Sum(Span<double> values)
    {
        // An all-reduce may round differently on each process.
        Meet(RollCall.Intent.Sum, values.Length);
        Ranks.SumToFirst(values);
        Ranks.Broadcast(values);
    }

    /// <summary>The largest of every process's value.</summary>
    public double Max(double value)
    {
        Meet(RollCall.Intent.Max, 1);
        Ranks.TryMax(new(ref value));
        return value;
    }

    /// <summary>From any thread, sets <see cref="Cancellation"/> here, and on process 0 within a step.</summary>
    public void Cancel() => _cancellation.Cancel();

    /// <summary>
    /// Every process names the same work. While process 0 leads, it can call the result to have all of them run that
    /// work on its argument, with any sums that it takes.
    /// </summary>
    internal Action<double[]> Enlist(Action<double[]> errand)
    {
        int index = _errands.Count;
        _errands.Add(errand);
        return argument =>
        {
            new Request(Verb.RunErrand, index, argument.Length).Announce(Ranks);
            _leadingSince = null;
            RunErrand(index, argument);
            _leadingSince = Stopwatch.GetTimestamp();
        };
    }

    internal void RunErrand(int index, double[] argument) => RollCall.Guard(() =>
    {
        Ranks.Broadcast(argument);
        _errands[index](argument);
    });

    /// <summary>Counts an exchange that has just ended, some of whose time went to this process's own share.</summary>
    internal void Record(long bytes, TimeSpan whole, TimeSpan working)
    {
        Traffic = new()
        {
            Reductions = Traffic.Reductions + 1,
            ReducedBytes = Traffic.ReducedBytes + bytes,
            Exchanging = Traffic.Exchanging + whole - working,
            Leading = Traffic.Leading + Stopwatch.GetElapsedTime(_leadingSince!.Value) - whole,
        };
        _leadingSince = Stopwatch.GetTimestamp();
    }

    private static int Abort(int exitCode, Action<int> abort)
    {
        // A launcher drops the output that it has not yet passed on, which would be the cause.
        Thread.Sleep(200);
        abort(exitCode);
        return exitCode;
    }

    private static int Print(Exception fault)
    {
        Console.Error.WriteLine(fault);
        return 1;
    }

    private void Meet(RollCall.Intent intent, int size)
    {
        if (_leadingSince is not null)
        {
            throw new InvalidOperationException("While process 0 leads, the other processes only serve its objective.");
        }

        RollCall.Take(intent, size);
    }
}
