using System.Numerics;
using MegCore.Memory;
using MegCore.Objectives.Maps;
using MegCore.Tests.References;

namespace MegCore.Tests.Tomography;

public class PauliMapTests
{
    [Test]
    public void BothDirectionsMatchTheProjectors([Range(1, 5)] int qubits, [Values(0, 1, 2)] int rank)
    {
        var random = new Random(qubits);
        string[] settings =
            [new('Y', qubits), .. random.GetItems(Laboratory.AllSettings(qubits), qubits < 5 ? 20 : 4)];
        PauliMap map = Create(settings);
        int n = map.Order, stride = rank + 3;
        var block = new ReadOnlyBlock<Complex>(random.ComplexGaussian(n * stride), n, rank, stride);
        var x = new FactoredMatrix<Complex>(block, random.Gaussian(rank), tail: 0.25);
        double[] d = random.Gaussian(map.Count), measured = random.Gaussian(map.Count);
        Complex[] formed = new Complex[n * n];

        map.SetCoefficients(d);
        map.Measure(x, measured, Workers.CallingThread);
        map.TryFormAdjoint(new(formed, n, n), Workers.CallingThread);

        Matrix[] projectors = Laboratory.Projectors(settings);
        Assert.That(measured, Is.EqualTo(Array.ConvertAll(projectors, Matrix.From(x).Dot)).Within(1e-12));
        Matrix adjoint = Matrix.From(n, (i, j) => formed[(i * n) + j]);
        Assert.That(adjoint.DistanceTo(Laboratory.Combine(projectors, d)), Is.LessThan(1e-12));
    }

    [Test]
    public void TheAdjointIsTheAdjoint([Values(1, 4, 7, 9)] int qubits, [Values(1, 3)] int threads)
    {
        var random = new Random(qubits);
        PauliMap map = Create([.. Enumerable.Range(0, 700).Select(_ => random.GetString("XYZ", qubits))]);
        using var workers = new Workers(threads, smallestPart: 2e5);
        map.Reserve(threads);
        (int n, int r) = (map.Order, Math.Min(map.Order, 11));
        Complex[] v = random.ComplexGaussian(n * r), product = random.ComplexGaussian(n * r);
        double[] w = random.Gaussian(r), d = random.Gaussian(map.Count), measured = new double[map.Count];

        map.Measure(new(new(v, n, r), w), measured, workers);
        map.SetCoefficients(d);
        map.ApplyAdjoint(new(v, n, r), new(product, n, r), workers);

        // ⟨A(V·diag(w)·V*), d⟩ = Σ wⱼ·vⱼ*·A*(d)·vⱼ
        Complex back = v.Select((entry, i) => w[i % r] * Complex.Conjugate(entry) * product[i]).Aggregate(Complex.Add);
        Assert.That((back - measured.Zip(d, (a, b) => a * b).Sum()).Magnitude, Is.LessThan(1e-13 * map.Count));
    }

    [Test]
    public void ABatchMeasuresTheChosenSettings()
    {
        PauliMap map = Create(Laboratory.AllSettings(2));
        Batch<Complex> batch = map.CreateBatch(3);
        var x = new FactoredMatrix<Complex>(new(new Random(1).ComplexGaussian(8), 4, 2), [2, 1]);
        double[] whole = new double[36], part = new double[12];

        batch.Select([7, 1, 7]);
        batch.Map.Measure(x, part, Workers.CallingThread);
        map.Measure(x, whole, Workers.CallingThread);

        Assert.That(map.GroupCount, Is.EqualTo(9));
        Assert.That(part, Is.EqualTo(whole[28..32].Concat(whole[4..8]).Concat(whole[28..32])));
    }

    private static PauliMap Create(string[] settings) =>
        new(settings[0].Length, Array.ConvertAll(settings, PauliSetting.Parse));
}
