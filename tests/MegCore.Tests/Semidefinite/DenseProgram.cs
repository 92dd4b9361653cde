using MegCore.Tests.References;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

/// <summary>A program of dense matrices, which checks a verdict from X and y alone.</summary>
internal sealed record DenseProgram(int[] Blocks, Matrix Cost, List<DenseProgram.Row> Rows)
{
    public SolveStatus Verdict { get; init; } = SolveStatus.Optimal;

    /// <summary>Null if it has no closed form. Feasible X and y with no gap then stand for it.</summary>
    public double? Optimum { get; init; }

    /// <summary>What the matrices of each row were multiplied by, since the variables were of one size.</summary>
    public double[]? Units { get; init; }

    public int Order => Cost.Order;

    public SemidefiniteProgram Program => new(
        Listed(Cost), [.. Rows.Select(row => Listed(row.Matrix))], [.. Rows.Select(row => row.Lower)],
        [.. Rows.Select(row => row.Upper)]);

    public static Matrix Of(int order, params IEnumerable<(int Row, int Column, double Value)> entries)
    {
        double[] dense = Expand(Sparse(order, entries));
        return Matrix.From(order, (i, j) => dense[(i * order) + j]);
    }

    public static Matrix Times(double factor, Matrix matrix) =>
        Matrix.From(matrix.Order, (i, j) => factor * matrix[i, j]);

    /// <summary>The same program with the cost, each constraint and each block's variables in other units.</summary>
    public DenseProgram Rescaled(Random random, double decades)
    {
        double Unit() => Math.Pow(10, decades * ((2 * random.NextDouble()) - 1));
        double[] units = [.. Blocks.SelectMany(size => Enumerable.Repeat(Unit(), size))];
        Matrix Scale(double factor, Matrix matrix) => Matrix.From(Order, (i, j) => factor * units[i] * matrix[i, j]);
        Row ScaleRow(Row row, double factor) => new(Scale(factor, row.Matrix), factor * row.Lower, factor * row.Upper);
        double cost = Unit();
        return this with
        {
            Cost = Scale(cost, Cost),
            Rows = [.. Rows.Select(row => ScaleRow(row, Unit()))],
            Optimum = cost * Optimum,
            Units = units,
        };
    }

    /// <summary>Solves, and requires the right verdict with its proof.</summary>
    public SdpResult AssertSolved(double tolerance = 1e-4, SolverOptions? options = null)
    {
        using var solver = new SdpSolver(Program, options: options);
        SdpResult result = solver.Solve(new() { Tolerance = tolerance });
        Assert.That(result.Status, Is.EqualTo(Verdict));
        AssertBorneOut(solver, result, tolerance);
        return result;
    }

    public void AssertBorneOut(SdpSolver solver, SdpResult result, double tolerance)
    {
        (Matrix x, double[] y) = (Matrix.From(solver.Solution), solver.Multipliers.ToArray());
        double support = Rows.Zip(y, (row, k) => k == 0 ? 0 : k * (k > 0 ? row.Upper : row.Lower)).Sum();
        using IDisposable scope = Assert.EnterMultipleScope();
        if (result.Status == SolveStatus.Infeasible)
        {
            Assert.That(support, Is.Negative);
            Assert.That(DualViolation(y, costWeight: 0), Is.LessThanOrEqualTo(1e-7));
        }
        else if (result.Status == SolveStatus.Unbounded)
        {
            Assert.That(Cost.Dot(x), Is.Positive);
            double Size(Matrix a) => SizeOf(Matrix.From(Order, (i, j) => a[i, j] / (Units?[i] ?? 1)));
            Assert.That(
                Rows.Max(row => row.RayResidual(x) / Size(row.Matrix)), Is.LessThan(1e-6 * Cost.Dot(x) / Size(Cost)));
        }
        else if (result.Status == SolveStatus.Optimal)
        {
            double objective = Cost.Dot(x), allowed = 2.5 * tolerance * Math.Abs(objective);
            Assert.That(result.Objective, Is.EqualTo(objective).Within(1e-7).Percent);
            Assert.That(objective, Is.EqualTo(Optimum ?? support).Within(2 * allowed));
            Assert.That(support, Is.EqualTo(objective).Within(allowed));
            Assert.That(
                Rows.Where(row => !row.IsHomogeneous).Select(row => row.Error(x)), Is.All.LessThan(1.01 * tolerance));
            Assert.That(
                DualViolation(y, 1), Is.LessThanOrEqualTo(double.IsFinite(result.Bound) ? 1e-13 : 100 * tolerance));
            Assert.That(
                result.Bound,
                Is.GreaterThanOrEqualTo(Math.Max(support, (Optimum ?? support) - (1e-9 * Math.Abs(support)))));
        }
    }

    private static LowRankPlusSparse Listed(Matrix a) => Sparse(a.Order, Triangle(a.Order, (i, j) => a[i, j].Real));

    private static double SizeOf(Matrix a) => Math.Sqrt(a.Dot(a));

    /// <summary>The most negative eigenvalue of any block of Σ yₖ·Fₖ − weight·F₀, over the size of its terms.</summary>
    private double DualViolation(double[] y, double costWeight)
    {
        (double Weight, Matrix Matrix)[] terms = [(-costWeight, Cost), .. y.Zip(Rows, (k, row) => (k, row.Matrix))];
        double largest =
            y.Zip(Rows, (k, row) => Math.Abs(k) * SizeOf(row.Matrix)).Append(costWeight * SizeOf(Cost)).Max();
        return Blocks.Index().Max(block =>
        {
            int first = Blocks.Take(block.Index).Sum();
            Matrix[] parts = [.. terms.Select(term =>
                Matrix.From(block.Item, (i, j) => term.Weight * term.Matrix[first + i, first + j]))];
            double lowest = parts.Aggregate((a, b) => a.Plus(1, b)).Eigenvalues()[0];

            // A block whose terms all vanish has no size of its own.
            return lowest >= 0 ? 0 : -lowest / (parts.Sum(SizeOf) + (1e-3 * largest));
        });
    }

    public sealed record Row(Matrix Matrix, double Lower, double Upper)
    {
        public Row(Matrix matrix, double side)
            : this(matrix, side, side)
        {
        }

        public bool IsHomogeneous => Lower == 0 || Upper == 0;

        /// <summary>The residual over |c| + Σ |Fᵢⱼ|·√(Xᵢᵢ·Xⱼⱼ).</summary>
        public double Error(Matrix x)
        {
            double value = Matrix.Dot(x), side = Math.Clamp(value, Lower, Upper);
            Matrix roots = Matrix.From(x.Order, (i, j) => Math.Sqrt(x[i, i].Real) * Math.Sqrt(x[j, j].Real));
            return Math.Abs(
                value - side) / (Math.Abs(side) + Matrix.From(x.Order, (i, j) => Matrix[i, j].Magnitude).Dot(roots));
        }

        public double RayResidual(Matrix x) =>
            Matrix.Dot(x) is var value && double.IsFinite(value > 0 ? Upper : Lower) ? Math.Abs(value) : 0;
    }
}
