using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class PoissonDevianceTests(SimdPath path) : KernelFixture
{
    [Test]
    public void MatchesTheFormulaAtEveryLength([Values] bool guardsStart)
    {
        for (int n = 0; n <= 19; n++)
        {
            var random = new Random(n);
            double[] z = [.. RandomVector(random, n).Select(Math.Exp)], y = [.. z.Select(_ => random.Next(3))];
            using var memory = new GuardedMemory(guardsStart ? Edge.Start : Edge.End);
            Span<double> slopes = memory.Copy(z);

            double value = PoissonDeviance.Differentiate(slopes, memory.Copy(y), path);

            double expected = z.Zip(y, (mean, k) => mean - k + (k == 0 ? 0 : k * Math.Log(k / mean))).Sum();
            Assert.That(value, Is.EqualTo(expected).Within(Tolerance));
            Assert.That(slopes.ToArray(), Is.EqualTo(z.Zip(y, (mean, k) => 1 - (k / mean))).Within(Tolerance));
        }
    }

    [TestCase(0, 0, 0)]
    [TestCase(-1e-20, 0, 0)]
    [TestCase(2, 1e-320, 2)]
    [TestCase(0, 1, double.PositiveInfinity)]
    [TestCase(-1e-20, 1, double.PositiveInfinity)]
    [TestCase(1e12 + 1e3, 1e12, 0.5e-6)]
    public void TheEdgesOfTheDomainAndACloseFitKeepTheirValues(double mean, double count, double term)
    {
        double value = PoissonDeviance.Differentiate([mean, mean, mean, mean], [count, count, count, count], path);

        Assert.That(value, Is.EqualTo(4 * term).Within(1e-3).Percent);
    }
}
