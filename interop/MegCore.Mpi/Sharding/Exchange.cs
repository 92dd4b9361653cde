using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using MegCore.Memory;

namespace MegCore.Mpi.Sharding;

/// <summary>
/// The one pattern of a solve's traffic: process 0 broadcasts a request and a block, every process answers for its
/// shard, and one reduction sums the answers. No other process decides anything.
/// </summary>
internal sealed class Exchange<T>(MpiWorld world, Shard<T> shard, int order)
    where T : unmanaged, INumberBase<T>
{
    // The block and its weights, and the tally and the product.
    private readonly Buffer<double> _question = new(), _answer = new();
    private ExceptionDispatchInfo? _fault;
    private bool _isDismissed;

    public Shard<T> Shard => shard;

    private ref Tally Tally => ref MemoryMarshal.AsRef<Tally>(MemoryMarshal.AsBytes(_answer.Span));

    /// <summary>On process 0, has every process answer a request, and returns the sums.</summary>
    public Tally Ask(
        Request request, ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers)
    {
        if (_isDismissed)
        {
            throw new InvalidOperationException("The other processes serve this objective only until Lead returns.");
        }

        request = request with
        {
            Columns = block.Columns,
            ResultColumns = product.Columns,
            Rank = weights.Length,
            Threads = workers.Count,
        };
        MakeRoom(request);
        if (request.Columns > 0)
        {
            block.CopyTo(BlockOf(request));
            weights.CopyTo(WeightsOf(request));
        }

        long start = Stopwatch.GetTimestamp();
        TimeSpan working = Answer(request.Announce(world.Ranks), workers);
        world.Record(AnswerOf(request).Length * (long)sizeof(double), Stopwatch.GetElapsedTime(start), working);
        if (Tally.Failures > 0)
        {
            Dismiss();
            world.RollCall.Guard(() => _fault?.Throw());
        }

        if (Tally.Cancellations > 0)
        {
            world.Cancel();
        }

        if (product.Columns > 0)
        {
            ProductOf(request).CopyTo(product);
        }

        return Tally;
    }

    /// <summary>On process 0, ends the others' service, unless a failure has already.</summary>
    public void Dismiss()
    {
        if (!_isDismissed && world.RollCall.Culprit is null)
        {
            new Request(Verb.Dismiss).Announce(world.Ranks);
        }

        _isDismissed = true;
    }

    /// <summary>On the other processes, answers requests until the dismissal.</summary>
    public void Serve()
    {
        Workers workers = new(1);

        // A solver of this process's own must not take the share to be as it left it.
        shard.Share?.Enter(workers, out _).Dispose();
        try
        {
            while (default(Request).Announce(world.Ranks) is { Verb: not Verb.Dismiss } request)
            {
                if (request.Verb == Verb.RunErrand)
                {
                    world.RunErrand(request.Subject, new double[request.Columns]);
                    continue;
                }

                if (request.Threads != workers.Count)
                {
                    workers.Dispose();
                    workers = new(request.Threads);
                }

                MakeRoom(request);
                Answer(request, workers);
            }
        }
        finally
        {
            workers.Dispose();
        }

        _fault?.Throw();
    }

    // Room for twice the width, so that a process which grows by ones seldom allocates.
    private static void Grow(Buffer<double> buffer, long length)
    {
        if (length > buffer.Span.Length)
        {
            buffer.Grow(Math.Max(length, Math.Min(2 * length, Buffer<double>.MaxLength)));
        }
    }

    /// <summary>Returns the time that this process's own share took.</summary>
    private TimeSpan Answer(in Request request, Workers workers)
    {
        if (request.Columns > 0)
        {
            world.Ranks.Broadcast(_question.First((int)Reals(request.Columns) + request.Rank));
        }

        long start = Stopwatch.GetTimestamp();
        try
        {
            Tally = shard.Answer(request, BlockOf(request), WeightsOf(request), ProductOf(request), workers);
        }
        catch (Exception fault)
        {
            // The others are waiting in the reduction, so that is where they learn of it.
            (_fault, Tally) = (ExceptionDispatchInfo.Capture(fault), new() { Failures = 1 });
        }

        TimeSpan working = Stopwatch.GetElapsedTime(start);
        Tally.Cancellations = world.Cancellation.IsCancellationRequested ? 1 : 0;
        world.Ranks.SumToFirst(AnswerOf(request));
        return working;
    }

    private void MakeRoom(in Request request)
    {
        Grow(_question, Reals(request.Columns) + request.Columns);
        Grow(_answer, Tally.Length + Reals(request.ResultColumns));
    }

    private long Reals(int columns) => (long)order * columns * (Unsafe.SizeOf<T>() / sizeof(double));

    private Block<T> BlockOf(in Request request) =>
        new(MemoryMarshal.Cast<double, T>(_question.Span), order, request.Columns);

    private Span<double> WeightsOf(in Request request) =>
        _question.Span.Slice((int)Reals(request.Columns), request.Rank);

    private Span<double> AnswerOf(in Request request) =>
        _answer.First(Tally.Length + (int)Reals(request.ResultColumns));

    private Block<T> ProductOf(in Request request) =>
        new(MemoryMarshal.Cast<double, T>(_answer.Span[Tally.Length..]), order, request.ResultColumns);
}
