using MegCore.Programs;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public class ProgramTests
{
    [Test]
    public void EntriesStandForTheirMirrorImagesAndAddUp()
    {
        var program = SemidefiniteProgram.FromEntries(
            2, [1, 0, 0, 1, 0, 1], [1, 0, 1, 0, 1, 1], [1, 1, 0, 1, 1, 1], [1, 2, 3, 4, 7, -1], [6, 0]);

        Assert.That((program.Order, program.ConstraintCount), Is.EqualTo((2, 2)));
        Assert.That(Form(program.CreateMap(), 1, 100, 9), Is.EqualTo(new double[] { 0, 405, 405, 7 }));
        Assert.That(program.Norms.ToArray(), Is.EqualTo(new[] { Math.Sqrt(99), Math.Sqrt(32), 0 }));
    }

    [Test]
    public void NeedsNeitherConstraintsNorEntries()
    {
        var program = new SemidefiniteProgram(Sparse(1), [], []);

        Assert.That(program.FixedTrace, Is.Null);
        Assert.That(Form(program.CreateMap(), 1), Is.All.Zero);
    }

    [Test]
    public void RefusesBadInput()
    {
        (string Message, Action Call)[] calls =
        [
            ("outside 0 to 1", () => SemidefiniteProgram.FromEntries(2, [2], [0], [0], [1], [1])),
            ("outside 0 to 1", () => SemidefiniteProgram.FromEntries(2, [0], [0], [-1], [1], [])),
            ("0 elements", () => SemidefiniteProgram.FromEntries(2, [], [0], [0], [1], [])),
            ("not a finite", () => SemidefiniteProgram.FromEntries(2, [0], [0], [0], [double.NaN], [])),
            ("not a finite", () => SemidefiniteProgram.FromEntries(2, [], [], [], [], [double.NaN])),
            ("add up to", () => SemidefiniteProgram.FromEntries(1, [0, 0], [0, 0], [0, 0], [1e308, 1e308], [])),
            ("order 2", () => Constrained([Sparse(2), Sparse(3)])),
            ("2 elements", () => Constrained([Sparse(2)], [1, 2])),
            ("overflows", () => Constrained([LowRank((1, [1e200, 1]))])),
            ("overflows", () => Constrained([Sparse(2, Diagonal(1.5e308, 1.5e308))])),
        ];
        foreach ((string message, Action call) in calls)
        {
            Assert.That(call, Throws.ArgumentException.With.Message.Contains(message));
        }
    }

    [Test]
    public void HoldsADenseRankOneBlockAsItsFactor(
        [Values(4, 60)] int size, [Values(1, -3e150, 7e-150)] double scale, [Values] bool plusDiagonal)
    {
        var random = new Random(size);
        double[] u = Draw(random, size), diagonal = Draw(random, size);
        double Entry(int i, int j) => scale * (i == j && plusDiagonal ? 2 + diagonal[i] : u[i] * u[j]);

        // The block lies on every other index, after a sparse one.
        var block = Triangle(size, Entry).Select(e => (5 + (2 * e.Item1), 5 + (2 * e.Item2), e.Item3));
        LowRankPlusSparse matrix = Sparse(200, [(0, 2, scale), .. block]);
        var family = MatrixFamily.Of([matrix]);

        Assert.That((family.Scales.Length, family.Rows.Length), Is.EqualTo((1, plusDiagonal ? 1 + size : 1)));
        Assert.That(Form(new(family), 1), Is.EqualTo(Expand(matrix)).Within(8).Ulps);
    }

    [Test]
    public void LeavesOtherMatricesAsTheyAre()
    {
        (int, int, double)[][] cases =
        [
            Triangle(3, (_, _) => 1),
            Triangle(9, (i, j) => (i, j) == (6, 8) ? 1 + 1e-14 : 1),
            Triangle(9, (i, j) => (i, j) == (6, 8) ? 0 : 1),
            Triangle(9, (i, j) => (i, j) == (1, 2) ? 0 : 1),
            Triangle(9, (i, j) => i == j ? 1e-9 : 1),
            Triangle(9, (i, j) => i == j ? 0 : i == 0 ? 1 : 1e-8),
            Triangle(9, (i, j) => i == 0 ? 1e200 : 1e-200),
            [.. Triangle(5, (_, _) => 1), (4, 8, 1)],
        ];
        foreach (LowRankPlusSparse matrix in cases.Select(entries => Sparse(9, entries)))
        {
            var family = MatrixFamily.Of([matrix]);
            Assert.That(family.Scales.Length, Is.Zero);
            Assert.That(Form(new(family), 1), Is.EqualTo(Expand(matrix)));
        }
    }

    [Test]
    public void NormsAreThoseOfTheDenseMatrices([Values(1, 1e170, 1e-170)] double scale)
    {
        var random = new Random(2);
        double[] u = Draw(random, 7), v = [0, 1, 0, 0, 2, 0, 0], entries = Draw(random, 49);
        LowRankPlusSparse[] At(double s) =>
        [
            Sum(7, Triangle(7, (i, j) => s * entries[(7 * i) + j]), (s, u), (-2 * s, v)),
            Sparse(7, (1, 2, s), (3, 3, s)),
            LowRank((1, [.. u.Select(x => Math.Sqrt(s) * x)])),
            Sum(7, [(0, 0, s)], (1e6 * s, u), (-1e6 * s, u)),
        ];

        double[] norms = Constrained(At(scale)).Norms[1..].ToArray();

        double[] expected = [.. At(1)[..^1].Select(matrix => Math.Sqrt(Expand(matrix).Sum(x => x * x))), 1];
        Assert.That(norms.Select(norm => norm / scale), Is.EqualTo(expected).Within(1e-14));
    }

    [Test]
    public void TheNullSpaceSpansTheSemidefiniteConstraintsThatAreZero()
    {
        const int n = 9;
        var random = new Random(3);
        double[] u = Draw(random, n), v = Draw(random, n), w = Draw(random, n);
        LowRankPlusSparse[] constraints =
        [
            LowRank((1, w)),
            LowRank((-1e9, u), (-3e8, v)),
            LowRank((1, u), (-1, w)),
            Sparse(n, Triangle(n, (_, _) => 1e-9)),
            Sum(n, [(0, 1, 1)], (1, w)),
            LowRank((2, [.. u.Zip(v, (a, b) => a + b)])),
            LowRank((1, [.. u.Zip(w, (a, b) => a + (1e-9 * b))])),
        ];

        NullSpace space = Constrained(constraints, [1, 0, 0, 0, 0, 0, 0]).NullSpace!;

        Assert.That(space.Constraints.ToArray(), Is.EqualTo([1, 3, 5]));
        Assert.That(space.Basis.Columns, Is.EqualTo(3));
        double[][] basis = [.. Enumerable.Range(0, 3).Select(j => space.Basis.SliceColumns(j, 1).ToArray())];
        double[] sum = Combine(space.Constraints.ToArray().Select(k => constraints[k]), space.Combination.ToArray());
        static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
        double Quadratic(double[] x) => sum.Select((value, i) => x[i / n] * value * x[i % n]).Sum();
        double[] Inside(double[] z) => [.. u.Select((_, i) => basis.Select((b, j) => b[i] * z[j]).Sum())];

        Assert.That(basis.SelectMany(a => basis, Dot), Is.EqualTo([1.0, 0, 0, 0, 1, 0, 0, 0, 1]).Within(1e-15));
        Assert.That(basis.Sum(Quadratic), Is.EqualTo(sum.Where((_, i) => i % (n + 1) == 0).Sum()).Within(1e-12));
        Assert.That(
            Enumerable.Range(0, 2000).Select(_ => Inside(Draw(random, 3))).Min(x => Quadratic(x) / Dot(x, x)),
            Is.InRange(1, 1.1));
    }

    [TestCase(5, 4)]
    [TestCase(80, 64)]
    public void TheNullSpaceStaysSmall(int n, int dimension)
    {
        var random = new Random(n);
        NullSpace space =
            Constrained(Enumerable.Range(0, n).Select(_ => LowRank((1, Draw(random, n)))), new double[n]).NullSpace!;

        Assert.That((space.Basis.Columns, space.Constraints.Length), Is.EqualTo((dimension, dimension)));
    }
}
