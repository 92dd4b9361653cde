using MegCore.Memory;

namespace MegCore.Tests.Memory;

public class WorkersTests
{
    [Test]
    public void EveryPartRunsOnceAndNoWorkerAllocates([Values(1, 2, 5)] int threads)
    {
        using var workers = new Workers(threads);
        long[] runs = new long[threads], first = new long[threads], last = new long[threads];
        var job = new Job(part =>
        {
            last[part] = GC.GetAllocatedBytesForCurrentThread();
            first[part] = runs[part]++ == 1 ? last[part] : first[part];
        });

        for (int round = 0; round < 300; round++)
        {
            // Some rounds find the workers spinning, and some find them asleep.
            Thread.Sleep(round % 50 == 0 ? 5 : 0);
            workers.Run(job, multiplyAdds: 1e9);
        }

        Assert.That(runs, Is.All.EqualTo(300));
        Assert.That(last, Is.EqualTo(first));
    }

    [Test]
    public void AFailureOnAWorkerReachesTheCallerAndTheTeamGoesOn()
    {
        using var workers = new Workers(3);
        var failing = new Job(part => _ = part == 2 ? throw new TimeoutException() : 0);

        Assert.That(() => workers.Run(failing, 1e9), Throws.TypeOf<TimeoutException>());
        Assert.That(workers.Run(new Job(_ => { }), 1e9), Is.EqualTo(3));
        Assert.That(workers.Run(failing, multiplyAdds: 10), Is.EqualTo(1));
    }

    [Test]
    public void AnInterruptedCallerStillWaitsForEveryPart()
    {
        using var workers = new Workers(2);
        Thread caller = Thread.CurrentThread;
        bool hasEnded = false;

        workers.Run(
            new Job(part =>
            {
                if (part == 1)
                {
                    SpinWait.SpinUntil(() => caller.ThreadState.HasFlag(ThreadState.WaitSleepJoin));
                    caller.Interrupt();
                    Thread.Sleep(20);
                    hasEnded = true;
                }
            }),
            multiplyAdds: 1e9);

        Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(1000));
        Assert.That(hasEnded);
    }

    private sealed class Job(Action<int> run) : IJob
    {
        public void Run(int part, int parts) => run(part);
    }
}
