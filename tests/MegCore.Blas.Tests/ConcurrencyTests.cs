namespace MegCore.Blas.Tests;

internal sealed class ConcurrencyTests
{
    // More callers than the 128 buffers of Debian's build.
    [Test]
    public void VeryManyCallersGetTheBitsOfOne()
    {
        const int N = 120;
        double[] a = Matrix<double>.Random(N, N, new Random(6), gap: 0).Elements;
        double[] Compute()
        {
            double[] c = new double[a.Length];
            Cblas.Gemm<double>(Operation.Adjoint, Operation.None, N, N, N, 1, a, N, a, N, 0, c, N);
            return Lapack.TryInvertCholeskyFactor<double>(N, c, N) ? c : [];
        }

        double[] expected = Compute();
        double[][] results = new double[300][];
        RunTogether(results.Length, caller => results[caller] = Compute());

        Assert.That(expected, Is.Not.Empty);
        Assert.That(results.Count(result => !result.AsSpan().SequenceEqual(expected)), Is.Zero);
    }

    [TestCase(1, 9)]
    [TestCase(3, 9)]
    [TestCase(9, 2)]
    public void TheGateAdmitsExactlyAsManyAsItHasPlacesAndBuffersFor(int places, int buffers)
    {
        int capacity = Math.Min(places, buffers);
        var gate = new CallGate(places, () => buffers-- > 0);
        using var full = new Barrier(capacity);
        int inside = 0;
        int[] seen = new int[8 * capacity];

        RunTogether(seen.Length, caller =>
        {
            using CallGate.Pass pass = gate.Enter();
            seen[caller] = Interlocked.Increment(ref inside);
            Thread.Sleep(1);
            if (seen[caller] <= capacity)
            {
                full.SignalAndWait(TimeSpan.FromSeconds(5));
            }

            Interlocked.Decrement(ref inside);
        });

        Assert.That(seen.Max(), Is.EqualTo(capacity));
    }

    private static void RunTogether(int count, Action<int> action)
    {
        using var start = new Barrier(count);
        Task.WaitAll(Enumerable.Range(0, count).Select(caller => Task.Factory.StartNew(
            () =>
            {
                start.SignalAndWait();
                action(caller);
            },
            TaskCreationOptions.LongRunning)));
    }
}
