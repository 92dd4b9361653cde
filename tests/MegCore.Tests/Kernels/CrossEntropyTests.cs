using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class CrossEntropyTests(SimdPath path) : KernelFixture
{
    [Test]
    public void MatchesTheFormulaAndIgnoresWhatWasNotSeen()
    {
        foreach (int length in Enumerable.Range(0, 20).Concat([1023, 1024, 1025, 2051]))
        {
            double[] signed = RandomVector(new Random(length), length), y = [.. signed.Select(x => Math.Max(x, 0))];
            double[] z = [.. signed.Select((x, i) => x * (i % 3 == 0 && x < 0 ? 0 : 1.0 / (i + 2)))];
            double value = y.Zip(z, (a, b) => a > 0 ? -a * Math.Log(b) : 0).Sum();
            double[] slopes = [.. y.Zip(z, (a, b) => a > 0 ? -a / b : 0)];

            Assert.That(CrossEntropy.Differentiate(z, y, path), Is.EqualTo(value).Within(Tolerance * value));
            Assert.That(z, Is.EqualTo(slopes));
        }
    }

    [TestCase(0, double.PositiveInfinity)]
    [TestCase(-1e-17, double.PositiveInfinity)]
    [TestCase(double.NaN, double.NaN)]
    public void SomethingSeenNeedsAPositiveProbability(double probability, double expected)
    {
        for (int place = 0; place < 7; place++)
        {
            double[] z = [.. Enumerable.Range(0, 7).Select(i => i == place ? probability : 0.5)];

            Assert.That(CrossEntropy.Differentiate(z, [1, 1, 1, 1, 1, 1, 1], path), Is.EqualTo(expected));
        }
    }
}
