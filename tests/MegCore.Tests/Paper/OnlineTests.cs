using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Paper;

public class OnlineTests
{
    [Test]
    public void ARoundIsAStepOfAlgorithmTwo([Values(12, 40)] int n)
    {
        var random = new Random(n);
        int[] indices = [.. Enumerable.Range(0, n)];
        using var online = new OnlineSolver(n, 2, new() { Rank = 3, StepSize = 0.05, Epsilon = 0.01 }, 2, 1);
        online.WarmStart(new(random.Gaussian(3 * n), n, 3), [1, 1, 1]);
        for (int round = 0; round < 5; round++)
        {
            (int[] rows, int[] columns) = (random.GetItems<int>(indices, 9), random.GetItems<int>(indices, 9));
            (double[] values, double[] u) = (random.Gaussian(9), random.Gaussian(2 * n));
            Matrix gradient = Matrix.From(n, (i, j) => (0.5 * u[2 * i] * u[2 * j]) - (u[(2 * i) + 1] * u[(2 * j) + 1]));
            for (int k = 0; k < values.Length; k++)
            {
                gradient[rows[k], columns[k]] += values[k];
            }

            Matrix y = Matrix.From(online.Solution).Map(Math.Log).Plus(-0.05, gradient.HermitianPart()).Map(Math.Exp);
            double[] top = y.Eigenvalues()[^3..];
            Matrix expected =
                y.Map(value => value > 0.999 * top[0] ? 2 * 0.99 * value / top.Sum() : 2 * 0.01 / (n - 3));

            online.Update(new(u, n, 2), [0.5, -1], rows, columns, values);

            Assert.That(Matrix.From(online.Solution).DistanceTo(expected), Is.LessThan(1e-6));
        }
    }

    [Test]
    public void ABadGradientLosesNothing()
    {
        using var online = new OnlineSolver(50, 1, new() { Rank = 2, StepSize = 5 });
        online.Update(rows: [3], columns: [3], values: [-1]);
        double before = online.Solution.Entry(3, 3);

        Assert.That(() => online.Update(rows: [50], columns: [0], values: [1]), Throws.ArgumentException);
        Assert.That(() => online.Update(rows: [0], columns: [0], values: [double.NaN]), Throws.ArgumentException);
        Assert.That(() => online.Update(new(new double[49], 49, 1), [1]), Throws.ArgumentException);
        Assert.That(online.Solution.Entry(3, 3), Is.EqualTo(before).And.GreaterThan(0.9));
    }

    [Test]
    public void ARoundAllocatesNothing([Values] Garbage.Heap heap)
    {
        double[] u = new Random(1).Gaussian(500 * 3);

        // A span of constants allocates wherever the JIT does not optimise, as under Wine.
        (int[] column, double[] value) = ([7], [1.5]);
        long Count()
        {
            using var online = new OnlineSolver(500, 1, new() { Rank = 4, StepSize = 0.01 });
            long before = Garbage.Allocated(heap);
            for (int round = 0; round < 10; round++)
            {
                online.Update(new(u.AsSpan(round), 500, 2), u.AsSpan(round, 2), [round], column, value);
                online.Update(online.Solution.Vectors, online.Solution.Weights);
            }

            return Garbage.Allocated(heap) - before;
        }

        Count();
        Assert.That(Count(), Is.Zero);
    }
}
