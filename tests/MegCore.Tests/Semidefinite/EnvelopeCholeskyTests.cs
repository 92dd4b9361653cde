using MegCore.Programs;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public class EnvelopeCholeskyTests
{
    public enum Shape
    {
        Dense,
        ShuffledBand,
        Arrow,
    }

    [Test]
    public void SolvesASumOfOuterProducts([Values] Shape shape, [Values(1, 17, 300)] int order)
    {
        var random = new Random(order);
        SparseRows groups = Groups(shape, order, random);
        var factor = new EnvelopeCholesky(new(groups.Transpose()));
        (double[] x, double[] b) = (Draw(random, order), new double[order]);
        factor.Clear();
        for (int g = 0; g < groups.RowCount; g++)
        {
            factor.AddOuterProduct(groups.Columns(g), groups.Values(g), 2);
            groups.AddTo(g, 2 * groups.Dot(g, x), b);
        }

        Assert.That(factor.IsPositiveDefinite(default));
        factor.Solve(b, new double[order]);

        Assert.That(b, Is.EqualTo(x).Within(1e-9));
    }

    [Test]
    public void TheOrderingFindsANarrowEnvelope([Values(Shape.ShuffledBand, Shape.Arrow)] Shape shape) =>
        Assert.That(new Envelope(Groups(shape, 3000, new(1)).Transpose()).Length, Is.LessThan(3000 * 60));

    [Test]
    public void ADependentRowIsSkippedAndAnIndefiniteMatrixRefused()
    {
        SparseRows groups = Groups(Shape.Dense, 3, new(1));
        var factor = new EnvelopeCholesky(new(groups.Transpose()));
        factor.Clear();
        factor.AddOuterProduct([0, 1, 2], [1, 2, 0], 1);
        factor.Add(2, 2, 4);
        factor.TryFactor(smallestPivot: 1e-12);
        double[] b = [3, 6, 8];
        factor.Solve(b, new double[3]);

        Assert.That(Enumerable.Range(0, 3).Where(factor.IsSkipped), Is.EqualTo([1]));
        Assert.That(b, Is.EqualTo([3, 0, 2]).Within(1e-12));

        factor.Clear();
        factor.AddOuterProduct([0, 1, 2], [1, 1, 1], 1);
        factor.Add(1, 1, 1);
        factor.Add(2, 2, -1e-9);
        Assert.That(factor.IsPositiveDefinite(default), Is.False);
    }

    /// <summary>Sparse vectors that span the space.</summary>
    private static SparseRows Groups(Shape shape, int order, Random random)
    {
        int[] names = [.. Enumerable.Range(0, order)];
        random.Shuffle(names.AsSpan(1));
        var groups = new SparseRows.Builder();
        for (int i = 0; i < order; i++)
        {
            int[] members = shape switch
            {
                Shape.Dense => names,
                Shape.ShuffledBand => names[i..Math.Min(order, i + 3)],
                _ => [.. ((int[])[0, names[i]]).Distinct()],
            };
            groups.AddRow(members, Draw(random, members.Length));
            groups.AddRow([i], [1]);
        }

        return groups.Build(order);
    }
}
