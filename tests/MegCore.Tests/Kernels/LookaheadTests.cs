using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class LookaheadTests
{
    // Only a large source is fetched ahead.
    [Test]
    public void AGatherReadsEveryIndex([Values(10, 1 << 20)] int length, [Values(0, 1, 128, 129, 1000)] int count)
    {
        double[] source = [.. Enumerable.Range(0, length).Select(i => (double)i)], target = new double[count];
        var random = new Random(count);
        int[] indices = [.. target.Select(_ => random.Next(length))];

        Lookahead.Gather(source, indices, 0.5, target);

        Assert.That(target, Is.EqualTo(indices.Select(index => 0.5 * index)));
    }
}
