using System.Numerics;
using System.Runtime.InteropServices;
using MegCore.Memory;
using MegCore.Objectives.Maps;
using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Phase;

public class PhaseMapTests
{
    private static readonly string[] Shapes = ["1x1", "1x16", "13x1", "2x3", "8x4", "3x19", "1", "9"];

    [Test]
    public void TheTransformIsTheDftAtEveryLength()
    {
        foreach (int n in Enumerable.Range(1, 70).Concat([129, 257, 1000, 1024]))
        {
            Complex[] x = Optics.RandomVector(new Random(n), n), transform = [.. x];
            IEnumerable<Complex> expected = Enumerable.Range(0, n).Select(k => x
                .Select((value, j) => value * Complex.FromPolarCoordinates(1, -Math.Tau * (j * k % n) / n))
                .Aggregate(Complex.Add));

            new Fourier(n).Transform(transform);

            Assert.That(Optics.Norm(transform.Zip(expected, Complex.Subtract)), Is.LessThan(1e-14 * n), $"n = {n}");
        }
    }

    [Test]
    public void TheMapAndItsAdjointMatchTheRows([ValueSource(nameof(Shapes))] string shape)
    {
        var optics = Optics.Of(shape);
        MeasurementMap<Complex> map = MapOf(optics);
        var random = new Random(1);
        (int n, int rank) = (map.Order, Math.Min(map.Order, 3));
        var block = new ReadOnlyBlock<Complex>(Optics.RandomVector(random, n * 5), n, rank, stride: 5);
        var x = new FactoredMatrix<Complex>(block, random.Gaussian(rank), tail: 0.25);
        double[] d = random.Gaussian(map.Count), measured = new double[map.Count];
        Complex[] expected = Optics.RandomVector(random, n * 4), product = [.. expected];
        optics.Adjoint(d).Multiply(block, new(expected, n, rank, stride: 4));

        map.Measure(x, measured, Workers.CallingThread);
        map.SetCoefficients(Arranged(map, d));
        map.ApplyAdjoint(block, new(product, n, rank, stride: 4), Workers.CallingThread);

        Assert.That(measured, Is.EqualTo(Arranged(map, optics.Measure(Matrix.From(x)))).Within(1e-10));
        Assert.That(Parts(product), Is.EqualTo(Parts(expected)).Within(1e-10));
    }

    // These are large enough for every thread to get a part, and there are more threads than masks.
    [Test]
    public void TheAdjointIsTheAdjoint(
        [Values("64x128", "101x66", "1x9001", "300")] string shape, [Values(1, 4)] int threads)
    {
        var random = new Random(2);
        int[] sides = Array.ConvertAll(shape.Split('x'), int.Parse);
        Complex[] design = Optics.RandomVector(random, 3 * sides[0] * sides[^1]);
        MeasurementMap<Complex> map = sides is [int height, int width]
            ? new DiffractionMap(height, width, design)
            : new BilinearMap<Complex>(sides[0], 3 * sides[0], design, design);
        Complex[] v = Optics.RandomVector(random, 2 * map.Order), product = new Complex[v.Length];
        double[] weights = [2, -0.5], d = random.Gaussian(map.Count), measured = new double[map.Count];
        using var workers = new Workers(threads, smallestPart: 2e5);
        map.Reserve(threads);

        map.Measure(new(new(v, map.Order, 2), weights), measured, workers);
        map.SetCoefficients(d);
        map.ApplyAdjoint(new(v, map.Order, 2), new(product, map.Order, 2), workers);

        // ⟨A(X), d⟩ = ⟨X, A*(d)⟩, which is real.
        Complex inner = v.Select((entry, i) => weights[i % 2] * Complex.Conjugate(entry) * product[i])
            .Aggregate(Complex.Add);
        double expected = measured.Zip(d, (z, factor) => z * factor).Sum();
        Assert.That((inner - expected).Magnitude, Is.LessThan(1e-14 * measured.Sum(Math.Abs)));
    }

    [Test]
    public void ABatchMeasuresItsGroups([Values("3x5", "6x1", "4")] string shape)
    {
        MeasurementMap<Complex> map = MapOf(Optics.Of(shape));
        var x = new FactoredMatrix<Complex>(new(Optics.RandomVector(new Random(1), map.Order), map.Order, 1), [2]);
        double[] whole = new double[map.Count], chosen = new double[3 * map.GroupSize];
        int[] groups = [2, 0, 2];
        Batch<Complex> batch = map.CreateBatch(groups.Length)!;

        map.Measure(x, whole, Workers.CallingThread);
        batch.Select(groups);
        batch.Map.Measure(x, chosen, Workers.CallingThread);

        Assert.That(chosen, Is.EqualTo(groups.SelectMany(whole.Chunk(map.GroupSize).ElementAt)).Within(1e-12));
    }

    [Test]
    public void TheGradientMatchesFiniteDifferences([Values("3x5", "1x8", "6")] string shape, [Values] PhaseLoss loss)
    {
        const double Step = 1e-6;
        var optics = Optics.Of(shape);
        var random = new Random(3);
        int n = optics.Order;
        IObjective<Complex> objective = optics.Problem([.. optics.Rows.Select(_ => random.Next(6))], loss).Objective;
        Complex[] v = Optics.RandomVector(random, 2 * n), direction = Optics.RandomVector(random, 2 * n);
        double ValueAt(double t) =>
            objective.Evaluate(new(new([.. v.Zip(direction, (a, b) => a + (t * b))], n, 2), [1, 1]));

        double difference = (ValueAt(Step) - ValueAt(-Step)) / (2 * Step);
        var product = new Complex[2 * n];
        ValueAt(0);
        objective.ApplyGradient(new(v, n, 2), new(product, n, 2));

        // The derivative of f(V·V*) along D is 2·Re⟨D, G·V⟩.
        double slope = 2 * Parts(direction).Zip(Parts(product), (a, b) => a * b).Sum();
        Assert.That(slope, Is.EqualTo(difference).Within(1e-5).Percent);
    }

    private static MeasurementMap<Complex> MapOf(Optics optics)
    {
        Complex[] a = [.. optics.Rows.SelectMany(row => row)];
        return optics.Masks is null
            ? new BilinearMap<Complex>(optics.Order, optics.Rows.Length, a, a)
            : new DiffractionMap(optics.Height, optics.Order / optics.Height, optics.Masks);
    }

    private static double[] Arranged(MeasurementMap<Complex> map, double[] values)
    {
        double[] arranged = new double[values.Length];
        map.Arrange(values, arranged);
        return arranged;
    }

    private static double[] Parts(Complex[] values) => MemoryMarshal.Cast<Complex, double>(values).ToArray();
}
