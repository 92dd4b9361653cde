using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public class HuberTests(SimdPath path) : KernelFixture
{
    private const double Threshold = 0.5;

    [Test]
    public void RowsMatchTheFormulasAtEveryLength([Values] bool guardsStart)
    {
        for (int n = 0; n <= 19; n++)
        {
            var random = new Random(n);
            double[] z = RandomVector(random, n), y = Observations(random, n), slopes = [.. z.Zip(y, Slope)];
            using var memory = new GuardedMemory(guardsStart ? Edge.Start : Edge.End);
            Span<double> values = memory.Copy(z), observations = memory.Copy(y);
            double terms = z.Zip(y, (a, b) => Loss(0, b) + (Math.Abs(a - b) < Threshold ? 3 * a * a : 0)).Sum();

            double loss = Huber.Differentiate(values, observations, Threshold, path);

            Assert.That(loss, Is.EqualTo(z.Zip(y, Loss).Sum()).Within(Tolerance));
            Assert.That(values.ToArray(), Is.EqualTo(slopes));
            Assert.That(Huber.SumTerms(values, observations, Threshold, 3, path), Is.EqualTo(terms).Within(Tolerance));
            Huber.DifferentiateAgain(values, observations, Threshold, 0.25, path);
            Assert.That(
                values.ToArray(),
                Is.EqualTo(z.Zip(y, (a, b) => double.IsNaN(b) ? 0 : Math.Abs(a - b) < Threshold ? 1 : 0.25)));
        }
    }

    [Test]
    public void APanelMatchesTheFormula(
        [Values(0, 1, 5)] int rank, [Values(8, 24)] int columns, [Values] bool guardsStart)
    {
        const int Height = 2 * Huber.Padding;
        var random = new Random(rank);
        double[] left = RandomVector(random, Height * rank), y = Observations(random, Height * columns);
        double[,] right = RandomMatrix(random, rank, columns);
        double Entry(int i, int j) => Enumerable.Range(0, rank)
            .Sum(k => left[(((i / Huber.Padding * rank) + k) * Huber.Padding) + (i % Huber.Padding)] * right[k, j]);
        double[] z = [.. y.Select((_, cell) => Entry(cell / columns, cell % columns))];
        using var memory = new GuardedMemory(guardsStart ? Edge.Start : Edge.End);
        Span<double> cells = memory.Copy(y);

        double loss =
            Huber.DifferentiateProduct(memory.Copy(left), memory.Copy(right, 1), cells, cells, Threshold, path);

        Assert.That(loss, Is.EqualTo(z.Zip(y, Loss).Sum()).Within(10 * Tolerance));
        Assert.That(cells.ToArray(), Is.EqualTo(z.Zip(y, Slope).ToArray()).Within(Tolerance));
    }

    [Test]
    public void AMeasurementThatIsNaNIsNotTakenForAMissingOne() =>
        Assert.That(Huber.Differentiate([double.NaN, 0, 0, 0, 0, 0, 0, 0], new double[8], Threshold, path), Is.NaN);

    private static double[] Observations(Random random, int count) =>
        Array.ConvertAll(RandomVector(random, count), y => random.Next(5) == 0 ? double.NaN : y);

    private static double Slope(double z, double y) => double.IsNaN(y) ? 0 : Math.Clamp(z - y, -Threshold, Threshold);

    private static double Loss(double z, double y) => double.IsNaN(y) ? 0
        : Math.Abs(z - y) <= Threshold ? (z - y) * (z - y) / 2
        : Threshold * (Math.Abs(z - y) - (Threshold / 2));
}
