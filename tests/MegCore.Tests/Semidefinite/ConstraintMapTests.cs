using MegCore.Memory;
using MegCore.Programs;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public class ConstraintMapTests
{
    private const int N = 150;

    private static readonly int[] _widths = [0, 1, 2, 7, 8, 33, 100, 131];

    [Test]
    public void MeasuresAsDenseMatricesDo([ValueSource(nameof(_widths))] int rank, [Values(0, 0.3)] double tail)
    {
        var random = new Random(rank);
        LowRankPlusSparse[] matrices = EveryKind(random);
        var x = new FactoredMatrix<double>(new(Draw(random, N * rank), N, rank), Draw(random, rank), tail);
        double[] dense = new double[N * N], measured = Draw(random, matrices.Length);
        for (int i = 0; i < dense.Length; i++)
        {
            dense[i] = x.Entry(i / N, i % N);
        }

        using var workers = new Workers(2, smallestPart: 2e5);
        MapOf(matrices).Measure(x, measured, workers);

        double[] expected = [.. matrices.Select(matrix => Expand(matrix).Zip(dense, (a, b) => a * b).Sum())];
        Assert.That(measured, Is.EqualTo(expected).Within(1e-10));
    }

    [Test]
    public void AppliesTheAdjointAsDenseMatricesDo([ValueSource(nameof(_widths))] int width, [Values(1, 2)] int threads)
    {
        var random = new Random(width);
        LowRankPlusSparse[] matrices = EveryKind(random);
        double[] d = Draw(random, matrices.Length), sum = Combine(matrices, d);
        int stride = width + 3;
        double[] block = Draw(random, N * stride), product = Draw(random, N * stride), expected = [.. product];
        for (int i = 0; i < N * width; i++)
        {
            (int row, int column) = Math.DivRem(i, width);
            expected[(row * stride) + column] =
                Enumerable.Range(0, N).Sum(j => sum[(row * N) + j] * block[(j * stride) + column]);
        }

        using var workers = new Workers(threads, smallestPart: 2e5);
        ConstraintMap map = MapOf(matrices);
        Assert.That(Form(map, d), Is.EqualTo(sum).Within(1e-13));
        map.ApplyAdjoint(new(block, N, width, stride), new(product, N, width, stride), workers);
        Assert.That(product, Is.EqualTo(expected).Within(1e-11));
    }

    [Test]
    public void AllocatesNothingAtAnyWidth()
    {
        var random = new Random(1);
        ConstraintMap map = MapOf(EveryKind(random));
        double[] block = Draw(random, N * N), product = new double[N * N], d = new double[map.Count];
        long BytesAt(int width)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            map.Measure(new(new(block, N, width), block.AsSpan(0, width), 0.1), d, Workers.CallingThread);
            map.SetCoefficients(d);
            map.ApplyAdjoint(new(block, N, width), new(product, N, width), Workers.CallingThread);
            map.TryFormAdjoint(new(product, N, N), Workers.CallingThread);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The code is warmed on another map, so that a buffer which grows on demand would show.
        Array.ForEach(_widths, width => BytesAt(width));
        map = MapOf(EveryKind(random));
        Assert.That(_widths.Select(BytesAt), Is.All.Zero);
    }

    private static ConstraintMap MapOf(LowRankPlusSparse[] matrices) =>
        new SemidefiniteProgram(matrices[0], matrices[1..], Ones(matrices.Length - 1)).CreateMap();

    private static LowRankPlusSparse[] EveryKind(Random random)
    {
        (int, int, double)[] Entries(int count) =>
            [.. Draw(random, count).Select(value => (random.Next(N), random.Next(N), value))];

        double[] Few() => [.. Draw(random, N).Select(value => random.Next(20) == 0 ? value : 0)];

        double[] u = Draw(random, N);
        return
        [
            Sum(N, Entries(6000), (2, Draw(random, N)), (-1, Few())),
            Sparse(N),
            Sparse(N, Diagonal(Draw(random, N))),
            Sparse(N, Entries(500)),
            LowRank((3, Few()), (0, u), (1, new double[N]), (-0.5, u), (1, Few())),
            Sparse(N, Triangle(N, (i, j) => -u[i] * u[j])),
            Sparse(N, Triangle(9, (i, j) => i == j ? 0 : 1)),
        ];
    }
}
