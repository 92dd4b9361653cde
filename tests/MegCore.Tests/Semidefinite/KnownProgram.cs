using MegCore.Tests.References;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

/// <summary>A program with its optimum, which checks an answer with dense matrices.</summary>
internal sealed record KnownProgram(
    LowRankPlusSparse Cost, LowRankPlusSparse[] Constraints, double[] RightSides, double Optimum)
{
    public double? TraceBound { get; init; }

    /// <summary>Whether it is up to rounding, which differs between systems, if a bound can be proven.</summary>
    public bool MayLackABound { get; init; }

    public SemidefiniteProgram Program => new(Cost, Constraints, RightSides);

    /// <summary>The Lovász number of an odd cycle.</summary>
    public static KnownProgram Theta(int n) => new(
        LowRank((1, Ones(n))),
        [Sparse(n, Diagonal(Ones(n))), .. Enumerable.Range(0, n).Select(i => Sparse(n, (i, (i + 1) % n, 1)))],
        [1, .. new double[n]],
        n * Math.Cos(Math.PI / n) / (1 + Math.Cos(Math.PI / n)));

    /// <summary>MaxCut on an odd cycle, in coordinates that are scaled unevenly.</summary>
    public static KnownProgram Cut(int n)
    {
        double[] d = [.. Enumerable.Range(0, n).Select(i => 1 + (i % 3 / 2.0))];
        (int, int, double) Edge(int i) => (i, (i + 1) % n, -0.25 / d[i] / d[(i + 1) % n]);
        return new(
            Sparse(n, [.. Enumerable.Range(0, n).Select(Edge), .. Diagonal([.. d.Select(x => 0.5 / x / x)])]),
            [.. Enumerable.Range(0, n).Reverse().Select(i => Sparse(n, (i, i, -3)))],
            [.. d.Reverse().Select(x => -3 * x * x)],
            n * (1 + Math.Cos(Math.PI / n)) / 2);
    }

    /// <summary>The bisection of a cycle, which has no interior point since ⟨e·eᵀ, X⟩ = 0.</summary>
    public static KnownProgram Bisection(int n) => new(
        Sparse(n, Enumerable.Range(0, n).Select(i => (i, (i + 1) % n, 0.5))),
        [LowRank((1, Ones(n))), .. Enumerable.Range(0, n).Select(i => Sparse(n, (i, i, 1)))],
        [0, .. Ones(n)],
        n * Math.Cos(2 * Math.PI / n));

    /// <summary>Overlapping constraints of uneven scales, round a chosen X and a slack S with X·S = 0.</summary>
    public static KnownProgram Planted(int n, int m, int seed, bool isDiagonal = false)
    {
        var random = new Random(seed);
        Matrix Restrict(Matrix a) => Matrix.From(n, (i, j) => isDiagonal && i != j ? 0 : a[i, j]);
        Matrix Random() => Restrict(Matrix.WithSpectrum(Draw(random, n), random));
        double[] spectrum = [.. Enumerable.Range(0, n).Select(i => (i <= n / 4 ? 1 : -1) * (1 + random.NextDouble()))];
        Matrix both = isDiagonal
            ? Matrix.From(n, (i, j) => i == j ? spectrum[i] : 0)
            : Matrix.WithSpectrum(spectrum, random);
        Matrix x = both.Map(v => Math.Max(v, 0)), cost = both.Map(v => Math.Min(v, 0)), common = Random();

        var constraints = new Matrix[m];
        for (int k = 0; k < m; k++)
        {
            (Matrix plain, double scale) = (Random().Plus(2, common), Math.Pow(10, (2 * random.NextDouble()) - 1));
            constraints[k] = Matrix.From(n, (i, j) => scale * plain[i, j]);
            cost = cost.Plus(random.NextDouble() - 0.5, plain);
        }

        LowRankPlusSparse Listed(Matrix a) => Sparse(n, Triangle(n, (i, j) => a[i, j].Real));
        return new(Listed(cost), [.. constraints.Select(Listed)], [.. constraints.Select(x.Dot)], cost.Dot(x))
        {
            TraceBound = 3 * x.Trace,
        };
    }

    public SdpSolver CreateSolver(SolverOptions? options = null) => new(Program, TraceBound, options);

    /// <summary>cᵀ·y + τ·λ_max(weight·F₀ − Σ yₖ·Fₖ).</summary>
    public double BoundOf(SdpSolver solver, double costWeight = 1)
    {
        double[] y = solver.Multipliers.ToArray();
        double highest = Square(Combine([Cost, .. Constraints], [costWeight, .. y.Select(v => -v)])).Eigenvalues()[^1];
        return y.Zip(RightSides, (a, b) => a * b).Sum()
            + (solver.Constraint.Trace * (solver.Constraint.IsBound ? Math.Max(highest, 0) : highest));
    }

    /// <summary>What must hold at every exit.</summary>
    public void AssertTrue(SdpSolver solver, SdpResult result, double tolerance = SdpSolver.DefaultTolerance)
    {
        Matrix x = Matrix.From(solver.Solution);
        double bound = MayLackABound && double.IsPositiveInfinity(result.Bound) ? result.Objective : result.Bound;
        double objective = Square(Expand(Cost)).Dot(x), size = 1 + Math.Abs(objective) + Math.Abs(bound);
        double Norm(IEnumerable<double> values) => values.Aggregate(0.0, double.Hypot);
        double infeasibility =
            Norm(Constraints.Zip(RightSides, (f, c) => Square(Expand(f)).Dot(x) - c)) / (1 + Norm(RightSides));
        using IDisposable scope = Assert.EnterMultipleScope();
        Assert.That(solver.Solution.Weights.ToArray(), Is.All.Positive);
        Assert.That(x.Trace, Is.LessThanOrEqualTo(solver.Constraint.Trace * (1 + 1e-12)));
        Assert.That(result.Objective, Is.EqualTo(objective).Within(1e-11 * size));
        Assert.That(result.Infeasibility, Is.EqualTo(infeasibility).Within(1e-11 * (1 + infeasibility)));
        Assert.That(result.Bound, Is.GreaterThanOrEqualTo(BoundOf(solver)).And.GreaterThanOrEqualTo(Optimum));
        Assert.That(result.Gap, Is.GreaterThanOrEqualTo(Math.Abs(bound - result.Objective)));
        if (result.Status is SolveStatus.Optimal or SolveStatus.TraceLimit)
        {
            Assert.That(infeasibility, Is.LessThanOrEqualTo(tolerance));
            Assert.That(result.Gap, Is.LessThanOrEqualTo(tolerance * size));
            Assert.That(objective, Is.EqualTo(Optimum).Within(20 * tolerance * size));
        }
    }

    private Matrix Square(double[] entries) => Matrix.From(Cost.Order, (i, j) => entries[(i * Cost.Order) + j]);
}
