using MegCore.Memory;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;
using MegCore.Tests.References;

namespace MegCore.Tests.Objectives;

public class PanelTests
{
    private const int Order = 90, Count = 150_000, Rank = 9;

    [Test]
    public void EveryWidthMatchesTheFormula(
        [Values(7, 32, 1000)] int width, [Values(0, 20, 70)] int split, [Values(1, 3)] int threads)
    {
        // With no split, entries lie anywhere, the diagonal included.
        var random = new Random(width);
        int[] rows = [.. Enumerable.Range(0, Count).Select(_ => random.Next(split > 0 ? split : Order))];
        int[] columns = [.. rows.Select(_ => random.Next(split, Order))];
        double[] v = random.Gaussian(Order * Rank), weights = random.Gaussian(Rank), y = random.Gaussian(Count);
        var x = new FactoredMatrix<double>(new(v, Order, Rank), weights);
        (double[] gradient, double[] product, double loss) = (new double[Order * Order], new double[v.Length], 0);
        for (int k = 0; k < Count; k++)
        {
            double residual = x.Entry(rows[k], columns[k]) - y[k];
            gradient[(rows[k] * Order) + columns[k]] += residual / 2;
            gradient[(columns[k] * Order) + rows[k]] += residual / 2;
            loss += residual * residual / 2;
        }

        Matrix.From(Order, (i, j) => gradient[(i * Order) + j]).Multiply(x.Vectors, new(product, Order, Rank));
        using var workers = new Workers(threads, smallestPart: 5e4);
        var map = new EntryMap(Order, rows, columns, width, workers);
        double[] arranged = new double[Count], formed = new double[gradient.Length], applied = new double[v.Length];
        map.Reserve(threads);
        map.Arrange(y, arranged, workers);

        double value = map.Evaluate(x, new(new SquaredLoss(), arranged), new double[Count], workers);
        map.FormAdjoint(new(formed, Order, Order));
        map.ApplyAdjoint(x.Vectors, new(applied, Order, Rank), workers);

        Assert.That(value, Is.EqualTo(loss).Within(1e-9).Percent);
        Assert.That(formed, Is.EqualTo(gradient).Within(1e-9));
        Assert.That(applied, Is.EqualTo(product).Within(1e-8));
    }

    [Test]
    public void TheThreadsOfTheSetUpChangeNoBit([Values(7, 1000)] int width, [Values(2, 7)] int threads)
    {
        var random = new Random(width);
        int[] rows = [.. Enumerable.Range(0, Count).Select(_ => random.Next(Order))];
        int[] columns = [.. rows.Select(_ => random.Next(Order))];
        double[] v = random.Gaussian(Order * Rank), y = random.Gaussian(Count);
        using var team = new Workers(threads, smallestPart: 5e4);

        Assert.That(Apply(team), Is.EqualTo(Apply(Workers.CallingThread)));

        double[] Apply(Workers workers)
        {
            var map = new EntryMap(Order, rows, columns, width, workers);
            double[] arranged = new double[Count], product = new double[v.Length];
            map.Arrange(y, arranged, workers);
            map.SetCoefficients(arranged);
            map.ApplyAdjoint(new(v, Order, Rank), new(product, Order, Rank), Workers.CallingThread);
            return [.. arranged, .. map.OfIdentity, .. product];
        }
    }
}
