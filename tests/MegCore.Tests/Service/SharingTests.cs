namespace MegCore.Tests.Service;

/// <summary>Many threads, with a solver each or wrongly with one between them.</summary>
public class SharingTests
{
    [Test]
    public void SixtyFourThreadsGiveTheBitsOfOneAfterAnother([Values] Kind kind)
    {
        // Long enough for threads to be preempted in the middle of a call.
        double[] Work(int seed)
        {
            using var subject = Subject.Create(kind, seed);
            return [.. Enumerable.Range(0, 20).SelectMany(_ => subject.Solve(5))];
        }

        double[][] expected = [.. Enumerable.Range(0, 64).Select(Work)];

        Assert.That(AtOnce(64, Work), Is.EqualTo(expected));
        Assert.That(expected.Select(numbers => numbers[0]), Is.Unique);
    }

    [Test]
    public void ThreadsThatFightOverOneSolverAreRefusedAndLeaveItSound([Values] Kind kind)
    {
        using Subject contested = Subject.Create(kind), undisturbed = Subject.Create(kind);
        (int steps, int refusals) = (0, 0);

        AtOnce(4, _ =>
        {
            while (Volatile.Read(ref refusals) < 200 || Volatile.Read(ref steps) < 200)
            {
                Interlocked.Increment(ref IsServed(contested.Step) ? ref steps : ref refusals);
            }

            return 0;
        });

        // A refused call has no effect at all.
        for (int step = 0; step < steps; step++)
        {
            undisturbed.Step();
        }

        Assert.That(contested.Solve(3), Is.EqualTo(undisturbed.Solve(3)));
    }

    [Test]
    public void DisposalDuringUseEitherWinsOrIsRefused([Values] Kind kind)
    {
        for (int round = 0; round < 20; round++)
        {
            using var subject = Subject.Create(kind, threads: 2);
            bool isDisposed = false;
            AtOnce(3, thread =>
            {
                for (int turn = 0; !Volatile.Read(ref isDisposed); turn++)
                {
                    bool isDisposing = thread == 0 && turn >= 5;
                    Action call = isDisposing ? subject.Dispose : subject.Calls[turn % subject.Calls.Length];
                    if (IsServed(call) && isDisposing)
                    {
                        Volatile.Write(ref isDisposed, true);
                    }

                    Thread.Yield();
                }

                return 0;
            });

            Assert.That(() => subject.Solve(1), Throws.TypeOf<ObjectDisposedException>());
        }
    }

    [Test]
    public void EveryCallAfterDisposalThrows([Values] Kind kind)
    {
        var subject = Subject.Create(kind, threads: 2);
        subject.Dispose();
        subject.Dispose();

        Array.ForEach(
            [.. subject.Calls, () => subject.Solve(1)], (Action call) => Assert.Throws<ObjectDisposedException>(call));
    }

    // ObjectDisposedException is a kind of InvalidOperationException.
    private static bool IsServed(Action call)
    {
        try
        {
            call();
            return true;
        }
        catch (InvalidOperationException)
        {
            return false;
        }
    }

    internal static TResult[] AtOnce<TResult>(int threads, Func<int, TResult> work)
    {
        using var start = new Barrier(threads);
        Task<TResult>[] runs = [.. Enumerable.Range(0, threads).Select(thread => Task.Factory.StartNew(
            () =>
            {
                start.SignalAndWait();
                return work(thread);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default))];
        return Task.WhenAll(runs).Result;
    }
}
