using System.Runtime.InteropServices;

namespace MegCore.Tests.Service;

/// <summary>Memory and threads, as the process's allocator and the kernel count them.</summary>
[Platform("Linux")]
[Category("Slow")]
public class ResourceTests
{
    [Test]
    public void TenThousandLivesLeaveNothingBehind([Values] Kind kind)
    {
        void Live(int cycles)
        {
            for (int cycle = 0; cycle < cycles; cycle++)
            {
                using var subject = Subject.Create(kind, threads: cycle % 100 == 0 ? 3 : 1);
                subject.Solve(2);
            }
        }

        Live(200);
        (long managed, long native, int files) = (GC.GetTotalMemory(true), NativeBytes(), OpenFiles());
        Live(10_000);

        // The least that a cycle could lose is a block of 24 bytes.
        Assert.That(NativeBytes() - native, Is.LessThan(20 * 10_000));
        Assert.That(Workers, Is.Empty.After(10_000, 10));
        Assert.That(GC.GetTotalMemory(true) - managed, Is.LessThan(20 * 10_000));
        Assert.That(OpenFiles() - files, Is.LessThan(50));
    }

    [Test]
    public void SixtyFourThreadsThatMakeSolveCancelAndDisposeLeaveNothingBehind()
    {
        const int Threads = 64, Lives = 32, Seeds = 4;
        static double[] Live(int turn)
        {
            (int kind, int seed) = (turn % 4, turn / 4 % Seeds);
            int threads = seed == 0 ? 2 : 1;
            using Subject subject =
                kind == 3 ? Subject.CreateChecked(seed, threads) : Subject.Create((Kind)kind, seed, threads);
            return [.. subject.SolveAndCancel(), .. subject.Solve(2)];
        }

        double[][] expected = [.. Enumerable.Range(0, 4 * Seeds).Select(Live)];
        int CountWrongAnswers(int lives) => SharingTests.AtOnce(Threads, thread => Enumerable.Range(thread, lives)
            .Count(turn => !Live(turn).SequenceEqual(expected[turn % expected.Length]))).Sum();

        // The first round fills what the runtime and OpenBLAS keep for so many threads.
        int wrong = CountWrongAnswers(expected.Length);
        EndAbandonedSolvers();
        (long managed, long native, int files) = (GC.GetTotalMemory(true), NativeBytes(), OpenFiles());
        wrong += CountWrongAnswers(Lives);
        EndAbandonedSolvers();

        Assert.That(expected.Select(answer => (SolveStatus)answer[1]), Is.All.EqualTo(SolveStatus.Cancelled));
        Assert.That(wrong, Is.Zero);

        // The smallest of these solvers holds tens of kilobytes.
        Assert.That(NativeBytes() - native, Is.LessThan(500 * Threads * Lives));
        Assert.That(GC.GetTotalMemory(true) - managed, Is.LessThan(500 * Threads * Lives));
        Assert.That(OpenFiles() - files, Is.LessThan(50));
        Assert.That(Workers, Is.Empty.After(10_000, 10));
    }

    [Test]
    public void ByDefaultThereIsNoThread([Values] Kind kind)
    {
        EndAbandonedSolvers();
        using var subject = Subject.Create(kind);
        subject.Solve(5);

        Assert.That(Workers, Is.Empty.After(10_000, 10));
    }

    [Test]
    public void IdleWorkersDoNotRun()
    {
        EndAbandonedSolvers();
        using Solver<double> solver =
            References.Instances.Completion(300, 400, 2).CreateSolver(new() { Threads = 3, SmallestPart = 2e5 });
        solver.Solve(new() { MaxIterations = 3 });
        static string[] Activity() => Array.ConvertAll(Workers(), folder => string.Concat(
            File.ReadLines($"{folder}/status").Where(line => line.Contains("State:") || line.Contains("switches"))));
        static bool SleepThroughAPause()
        {
            string[] before = Activity();
            Thread.Sleep(200);
            return before.Count(state => state.Contains("sleeping")) == 2 && Activity().SequenceEqual(before);
        }

        Assert.That(SleepThroughAPause, Is.True.After(10_000, 10));
    }

    [Test]
    public void ASolverThatIsNeverDisposedEndsItsThreads([Values] Kind kind)
    {
        Action abandon = () =>
        {
            var subject = Subject.Create(kind, threads: 9);
            Assert.That(Workers, Has.Length.AtLeast(8).After(10_000, 10));
            subject.Solve(1);
        };
        abandon();

        EndAbandonedSolvers();

        Assert.That(Workers, Is.Empty.After(10_000, 10));
    }

    private static void EndAbandonedSolvers()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
    }

    private static int OpenFiles() => Directory.GetFileSystemEntries("/proc/self/fd").Length;

    private static string[] Workers() => [.. Directory.GetDirectories("/proc/self/task").Where(folder =>
    {
        try
        {
            return File.ReadAllText($"{folder}/comm").StartsWith("MegCore worker", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            // The thread has just ended.
            return false;
        }
    })];

    private static unsafe long NativeBytes()
    {
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallinfo2", out nint address))
        {
            Assert.Ignore("Native memory is counted by glibc 2.33 or later.");
        }

        HeapUse use = ((delegate* unmanaged<HeapUse>)address)();
        return use.Mapped + use.InArenas;
    }

    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private readonly record struct HeapUse(
        [field: FieldOffset(32)] long Mapped, [field: FieldOffset(56)] long InArenas);
}
