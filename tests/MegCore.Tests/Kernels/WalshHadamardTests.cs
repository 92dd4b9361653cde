using System.Numerics;
using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class WalshHadamardTests(SimdPath path) : KernelFixture
{
    [Test]
    public void MatchesTheDefinitionAndStaysInItsArray([Values(1, 2, 4, 8)] int width)
    {
        for (int height = 1; height <= 128; height *= 2)
        {
            double[] x = RandomVector(new Random(height), height * width), padded = [7, .. x, 7];
            IEnumerable<double> expected = x.Select((_, i) => Enumerable.Range(0, height).Sum(
                j => Math.Pow(-1, BitOperations.PopCount((uint)((i / width) & j))) * x[(j * width) + (i % width)]));

            WalshHadamard.Transform(padded.AsSpan(1, x.Length), width, path);

            Assert.That(padded, Is.EqualTo(expected.Prepend(7).Append(7)).Within(Tolerance));
        }
    }

    [TestCase(0, 1)]
    [TestCase(6, 1)]
    [TestCase(8, 3)]
    [TestCase(8, 16)]
    public void OtherShapesAreRefused(int length, int width) =>
        Assert.That(() => WalshHadamard.Transform(new double[length], width, path), Throws.ArgumentException);
}
