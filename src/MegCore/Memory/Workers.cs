using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace MegCore.Memory;

/// <summary>Work that splits into parts which write to separate memory.</summary>
internal interface IJob
{
    void Run(int part, int parts);
}

/// <summary>
/// The one owner of threads: persistent workers that each run a fixed part of a job, so that the bits depend on
/// the thread count and never on timing. They sleep when idle.
/// </summary>
internal sealed unsafe class Workers : IDisposable
{
    /// <summary>Below this many multiply-adds, waking a worker and moving the data outweigh the work.</summary>
    public const double SmallestPart = 1.5e6;

    private readonly double _smallestPart;
    private readonly Worker[] _others;
    private delegate*<void*, int, int, void> _invoke;
    private void* _job;
    private int _parts;
    private ExceptionDispatchInfo? _failure;

    public Workers(int count, double smallestPart = SmallestPart)
    {
        _smallestPart = smallestPart;
        _others = new Worker[count - 1];
        for (int started = 0; started < _others.Length; started++)
        {
            try
            {
                _others[started] = new Worker(this, started + 1);
            }
            catch (OutOfMemoryException)
            {
                _others = _others[..started];
                Dispose();
                throw new InsufficientMemoryException(
                    $"The system would start only {started + 1} of {count} threads. Raise its limits, or use fewer.");
            }
        }
    }

    /// <summary>No threads: every job runs on its caller.</summary>
    public static Workers CallingThread { get; } = new(1);

    public int Count => _others.Length + 1;

    /// <summary>The <paramref name="part"/>-th of <paramref name="parts"/> even ranges.</summary>
    public static (int First, int Count) Share(int length, int part, int parts)
    {
        int first = (int)((long)length * part / parts);
        return (first, (int)((long)length * (part + 1) / parts) - first);
    }

    /// <summary>Runs the job in as many parts as its size repays, and returns their number.</summary>
    public int Run<TJob>(TJob job, double multiplyAdds)
        where TJob : IJob, allows ref struct
    {
        int parts = (int)Math.Clamp(multiplyAdds / _smallestPart, 1, Count);
        if (parts == 1)
        {
            job.Run(0, 1);
            return 1;
        }

        // The job stays on this stack, which does not move, until every part has ended.
        _invoke = &Invoke<TJob>;
        _job = Unsafe.AsPointer(ref job);
        (_parts, _failure) = (parts, null);
        foreach (Worker worker in _others.AsSpan(0, parts - 1))
        {
            worker.Started.Set();
        }

        RunPart(0);
        foreach (Worker worker in _others.AsSpan(0, parts - 1))
        {
            worker.Finished.Wait();
        }

        _failure?.Throw();
        return parts;
    }

    public void Dispose()
    {
        _parts = 0;
        foreach (Worker worker in _others)
        {
            worker.Dispose();
        }
    }

    private static void Invoke<TJob>(void* job, int part, int parts)
        where TJob : IJob, allows ref struct => Unsafe.AsRef<TJob>(job).Run(part, parts);

    private void RunPart(int part)
    {
        try
        {
            _invoke(_job, part, _parts);
        }
        catch (Exception exception)
        {
            _failure = ExceptionDispatchInfo.Capture(exception);
        }
    }

    private sealed class Worker : IDisposable
    {
        private readonly Thread _thread;

        public Worker(Workers team, int part)
        {
            _thread = new Thread(() => Serve(team, part)) { IsBackground = true, Name = $"MegCore worker {part}" };
            _thread.Start();
        }

        public Signal Started { get; } = new();

        public Signal Finished { get; } = new();

        public void Dispose()
        {
            Started.Set();
            _thread.Join();
            Started.Dispose();
            Finished.Dispose();
        }

        private void Serve(Workers team, int part)
        {
            for (Started.Wait(); team._parts > 0; Started.Wait())
            {
                team.RunPart(part);
                Finished.Set();
            }
        }
    }
}
