using MegCore.Tests.References;
using static MegCore.Tests.Semidefinite.DenseProgram;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public enum Small
{
    SmallCost,
    InfeasibleBesideALargeBlock,
    NearlyParallel,
    GentlyUnbounded,
    BoxQuadratic,
    Lyapunov,
    Oscillator,
    OscillatorInMultipliers,
    SumOfSquares,
    Unfolding,
    FreeVariable,
    RepeatedConstraints,
    Planted,
    PlantedRanges,
    PlantedInfeasible,
    PlantedUnbounded,
}

/// <summary>Programs as modelling tools and people write them, each with its right answer.</summary>
internal static class SmallPrograms
{
    public static DenseProgram Create(Small kind, int seed)
    {
        var random = new Random(seed);
        return kind switch
        {
            Small.SmallCost => Ring(21 + (2 * random.Next(5)), weight: 1e-7),
            Small.InfeasibleBesideALargeBlock => InfeasibleBesideALargeBlock(random),
            Small.NearlyParallel => NearlyParallel(random, 1e-5),
            Small.GentlyUnbounded => GentlyUnbounded(7 + (2 * random.Next(3))),
            Small.BoxQuadratic => BoxQuadratic(random),
            Small.Lyapunov => Lyapunov(random),
            Small.Oscillator or Small.OscillatorInMultipliers => Oscillator(random, kind != Small.Oscillator),
            Small.SumOfSquares => SumOfSquares(random),
            Small.Unfolding => Unfolding(random),
            Small.FreeVariable => FreeVariable(random),
            Small.RepeatedConstraints => Repeated(Ring(7 + (2 * random.Next(5)), weight: 1)),
            _ => Planted(random, kind),
        };
    }

    /// <summary>The MaxCut relaxation of an odd cycle, with spare rows after it.</summary>
    public static DenseProgram Ring(int n, double weight, int spare = 0) => new(
        [n, .. Enumerable.Repeat(1, spare)],
        Of(
            n + spare,
            Enumerable.Range(0, n).SelectMany(
                i => ((int, int, double)[])[(i, i, weight / 2), (i, (i + 1) % n, -weight / 4)])),
        [.. Enumerable.Range(0, n).Select(i => new Row(Of(n + spare, (i, i, 1)), 1))])
    {
        Optimum = weight * n * (1 + Math.Cos(Math.PI / n)) / 2,
    };

    /// <summary>Two constraints differ by a small share of a third, which therefore binds.</summary>
    public static DenseProgram NearlyParallel(Random random, double share)
    {
        (Matrix upper, Matrix lower) = (Symmetric(3, random).Plus(10, Of(3, Diagonal(1, 1, 1))), Symmetric(3, random));
        Matrix identity = Of(6, Diagonal(Ones(6))), third = Of(6, Diagonal(1, 1, 1));

        // What the two imply, as their numbers were rounded.
        double part = (1 + (0.25 * share) - 1) / (1 + share - 1);
        return new(
            [3, 3], Placed(6, 0, upper).Plus(1, Placed(6, 3, lower)),
            [new(identity, 1), new(identity.Plus(share, third), 1 + (0.25 * share))])
        {
            Optimum = (part * upper.Eigenvalues()[^1]) + ((1 - part) * lower.Eigenvalues()[^1]),
        };
    }

    /// <summary>The coefficients of Π (x − root), from the constant up.</summary>
    public static double[] WithRoots(double[] roots) => roots.Aggregate(
        (double[])[1, .. new double[roots.Length]],
        (terms, root) => [.. terms.Select((term, k) => (k > 0 ? terms[k - 1] : 0) - (root * term))]);

    private static Matrix Symmetric(int n, Random random) =>
        Of(n, Triangle(n, (_, _) => (4 * random.NextDouble()) - 2));

    private static Matrix Placed(int order, int first, Matrix part) => Matrix.From(
        order,
        (i, j) => Math.Min(i, j) >= first && Math.Max(i, j) < first + part.Order ? part[i - first, j - first] : 0);

    private static IEnumerable<(int, int)> Pairs(int n) =>
        Triangle(n, (_, _) => 0).Select(entry => (entry.Item1, entry.Item2));

    private static Matrix Unit(int order, int i, int j) => Of(order, (i, j, i == j ? 1 : 0.5));

    private static DenseProgram Repeated(DenseProgram ring) =>
        ring with { Rows = [.. ring.Rows, .. ring.Rows.Select(row => new Row(Times(2, row.Matrix), 2 * row.Lower))] };

    // |X₀₁| cannot exceed 1 in the small block, whatever the size of the other.
    private static DenseProgram InfeasibleBesideALargeBlock(Random random) => new(
        [2, 5],
        Placed(7, 2, Symmetric(5, random)),
        [
            new(Unit(7, 0, 0), 1), new(Unit(7, 1, 1), 1), new(Unit(7, 0, 1), 1.5 + random.NextDouble()),
            new(Of(7, Diagonal(0, 0, 1, 1, 1, 1, 1)), 1e6),
        ])
    { Verdict = SolveStatus.Infeasible };

    private static DenseProgram GentlyUnbounded(int n)
    {
        DenseProgram ring = Ring(n, weight: 1, spare: 1);
        return ring with { Cost = ring.Cost.Plus(1e-4, Unit(n + 1, n, n)), Verdict = SolveStatus.Unbounded };
    }

    // Shor's relaxation of a quadratic over a box, with slack variables.
    private static DenseProgram BoxQuadratic(Random random)
    {
        const int N = 8, Order = (2 * N) + 1;
        IEnumerable<Row> box =
            Enumerable.Range(1, N).Select(i => new Row(Of(Order, (i, i, 1), (0, i, -0.5), (N + i, N + i, 1)), 0));
        return new(
            [N + 1, .. Enumerable.Repeat(1, N)], Placed(Order, 0, Times(10, Symmetric(N + 1, random))),
            [new(Unit(Order, 0, 0), 1), .. box]);
    }

    // The least tr P with A·P + P·A + I ⪯ 0, for rates that span a factor of 1000.
    private static DenseProgram Lyapunov(Random random)
    {
        const int N = 5;
        double[] rates = [.. Enumerable.Range(0, N).Select(i => 0.01 * Math.Pow(1000, i / (N - 1.0)))];
        Matrix a = Times(-1, Matrix.WithSpectrum(rates, random));
        Matrix Image(Matrix e) => Matrix.From(
            N, (i, j) => Enumerable.Range(0, N).Sum(k => ((a[i, k] * e[k, j]) + (e[i, k] * a[k, j])).Real));
        Row Entry(int i, int j) =>
            new(Placed(2 * N, 0, Image(Unit(N, i, j))).Plus(1, Unit(2 * N, N + i, N + j)), i == j ? -1 : 0);
        return new(
            [N, N], Of(2 * N, Diagonal([.. Ones(N).Select(one => -one)])),
            [.. Pairs(N).Select(p => Entry(p.Item1, p.Item2))])
        {
            Optimum = -rates.Sum(rate => 0.5 / rate),
        };
    }

    // The same for A = [0 1; −ω² −d], whose rows differ so much in size that the optimum is far along a false ray.
    private static DenseProgram Oscillator(Random random, bool isInMultipliers)
    {
        double omega = 300 + (1700 * random.NextDouble()), w = omega * omega, d = omega * (0.01 + random.NextDouble());
        double p12 = 0.5 / w, p22 = (0.5 + p12) / d, trace = (w * p22) + (d * p12) + p22;
        int sign = isInMultipliers ? 1 : -1;
        Matrix[] images = isInMultipliers
            ? [Of(4, (0, 1, -1)), Of(4, (0, 0, 2 * w), (0, 1, d), (1, 1, -2)), Of(4, (0, 1, w), (1, 1, 2 * d))]
            : [Of(4, (0, 1, -w)), Of(4, (0, 0, 2), (0, 1, -d), (1, 1, -2 * w)), Of(4, (0, 1, 1), (1, 1, -2 * d))];
        Row Entry(int i, int j) => new(images[i + j].Plus(1, Of(4, (2 + i, 2 + j, 1))), i == j ? sign : 0);
        return new([2, 2], Of(4, Diagonal(sign, sign)), [Entry(0, 0), Entry(0, 1), Entry(1, 1)])
        {
            Optimum = sign * trace,
        };
    }

    // The least value of a polynomial of degree 8, less its constant term.
    private static DenseProgram SumOfSquares(Random random)
    {
        double[] roots = [.. Draw(random, 8).Select(x => 3 * x)], terms = WithRoots(roots);
        double least =
            Enumerable.Range(0, 600_001).Min(i => roots.Aggregate(1.0, (p, root) => p * ((1e-5 * i) - 3 - root)));
        IEnumerable<Row> rows = Enumerable.Range(1, 8).Select(
            k => new Row(
                Of(5, Pairs(5).Where(p => p.Item1 + p.Item2 == k).Select(p => (p.Item1, p.Item2, 1.0))), terms[k]));
        return new([5], Of(5, (0, 0, -1)), [.. rows]) { Optimum = least - terms[0] };
    }

    // Maximum variance unfolding of a spiral: centred, with the distances to its neighbours as upper bounds.
    private static DenseProgram Unfolding(Random random)
    {
        const int N = 16;
        double[][] points =
        [
            .. Draw(random, N).Select(x => 5 + (4 * x)).Order()
                .Select(t => (double[])[t * Math.Cos(t), t * Math.Sin(t), 3 * random.NextDouble()]),
        ];
        Row Near(int i, int j) => new(
            Of(N, (i, i, 1), (j, j, 1), (i, j, -1)), double.NegativeInfinity,
            points[i].Zip(points[j], (a, b) => (a - b) * (a - b)).Sum());
        IEnumerable<Row> near = Pairs(N).Where(p => p.Item2 - p.Item1 is 1 or 2).Select(p => Near(p.Item1, p.Item2));
        return new([N], Of(N, Diagonal(Ones(N))), [new(Matrix.From(N, (_, _) => 1), 0), .. near]);
    }

    // The largest eigenvalue as the least t with t·I ⪰ A, where t is split into two signs.
    private static DenseProgram FreeVariable(Random random)
    {
        const int N = 6;
        Matrix a = Symmetric(N, random).Plus(-20, Of(N, Diagonal(Ones(N))));
        Matrix t = Of(N + 2, (N, N, -1), (N + 1, N + 1, 1));
        Row Entry(int i, int j) => new(Unit(N + 2, i, j).Plus(i == j ? 1 : 0, t), -a[i, j].Real);
        return new([N, 1, 1], t, [.. Pairs(N).Select(p => Entry(p.Item1, p.Item2))]) { Optimum = -a.Eigenvalues()[^1] };
    }

    /// <summary>Sparse constraints on a few blocks, round a chosen X and a slack S with X·S = 0.</summary>
    private static DenseProgram Planted(Random random, Small kind)
    {
        int[] blocks = [2 + random.Next(5), 1, 2 + random.Next(3), .. Enumerable.Repeat(1, random.Next(5))];
        int n = blocks.Sum();
        Matrix Each(Func<int, Matrix> part) => blocks.Index()
            .Select(
                block => Placed(n, blocks.Take(block.Index).Sum(), part(block.Item))).Aggregate((a, b) => a.Plus(1, b));
        double Eigenvalue(int i, int size) =>
            ((i + (size == 1 ? random.Next(2) : 0)) % 2 == 0 ? 1 : -1) * (0.1 + random.NextDouble());
        Matrix both = Each(size =>
            Matrix.WithSpectrum([.. Enumerable.Range(0, size).Select(i => Eigenvalue(i, size))], random));
        Matrix x = Each(size => Of(size)).Plus(1, both.Map(v => Math.Max(v, 0)));
        Matrix slack = both.Map(v => Math.Max(-v, 0));
        Matrix mask = Each(size => Matrix.From(size, (_, _) => 1));
        Matrix Masked(Matrix a) => Matrix.From(n, (i, j) => mask[i, j] * a[i, j].Real).HermitianPart();
        (x, slack) = (Masked(x), Masked(slack));

        Matrix[] matrices = [.. Enumerable.Range(0, n + random.Next(n))
            .Select(k => Each(size => Times(k == 0 || random.Next(2) == 0 ? 1 : 0, Symmetric(size, random))))];
        matrices = [.. matrices.Where(a => a.Dot(a) > 0)];
        double[] y = Draw(random, matrices.Length);
        List<Row> rows = [.. matrices.Select(a => new Row(a, a.Dot(x)))];
        for (int k = 0; kind == Small.PlantedRanges && k < rows.Count; k++)
        {
            // A range presses on the side of its multiplier, or on neither.
            double side = rows[k].Lower;
            double width = random.Next(2) == 0 ? double.PositiveInfinity : 0.5 + random.NextDouble();
            y[k] = k % 4 == 3 ? 0 : y[k];
            rows[k] = k % 4 == 0
                ? rows[k]
                : new(matrices[k], y[k] < 0 ? side : side - width, y[k] > 0 ? side : side + (y[k] == 0 ? 1 : width));
        }

        Matrix sum = matrices.Zip(y, (a, k) => Times(k, a)).Aggregate((a, b) => a.Plus(1, b));
        Matrix cost = sum.Plus(-1, slack);
        var program = new DenseProgram(blocks, cost, rows) { Optimum = cost.Dot(x) };
        return kind switch
        {
            // With the others, this says that ⟨S + I, X⟩ = −1.
            Small.PlantedInfeasible => program with
            {
                Rows =
                [
                    .. rows.Skip(n / 2),
                    new(rows[^1].Matrix.Plus(1, slack).Plus(1, Of(n, Diagonal(Ones(n)))), rows[^1].Lower - 1),
                ],
                Verdict = SolveStatus.Infeasible,
            },

            // No constraint sees X, and the cost grows along it.
            Small.PlantedUnbounded => program with
            {
                Cost = cost.Plus((1 - cost.Dot(x)) / x.Dot(x), x),
                Rows = [.. matrices.Take(n / 2)
                    .Select(a => a.Plus(-a.Dot(x) / x.Dot(x), x))
                    .Select(a => new Row(a, a.Trace))],
                Verdict = SolveStatus.Unbounded,
            },
            _ => program,
        };
    }
}
