using System.Numerics;

namespace MegCore.Tests.References;

/// <summary>An objective, an independent formula for it, and a trace that suits it.</summary>
internal sealed record Instance<T>(IObjective<T> Objective, Formula Formula, TraceConstraint Constraint)
    where T : unmanaged, INumberBase<T>
{
    public Solver<T> CreateSolver(SolverOptions? options = null) => new(Objective, Constraint, options);

    public Instance<T> Bounded(double factor = 1) =>
        this with { Constraint = TraceConstraint.AtMost(factor * Constraint.Trace) };

    /// <summary>f, the gap by a dense eigensolve, and how far rounding may have moved either.</summary>
    public (double Value, double Gap, double Rounding) Judge(FactoredMatrix<T> solution)
    {
        Matrix x = Matrix.From(solution);
        (double value, Matrix gradient) = Formula(x);
        double[] spectrum = gradient.Eigenvalues();
        double lowest = Constraint.IsBound ? Math.Min(spectrum[0], 0) : spectrum[0];
        double gap = Math.Min(x.Dot(gradient) - (Constraint.Trace * lowest), value - Objective.LowerBound);
        double size = Math.Abs(value) + (Constraint.Trace * spectrum.Max(Math.Abs)) + (Objective.Scale ?? 0);
        return (value, gap, 1e-14 * size);
    }

    /// <summary>What every exit promises: a feasible X, its value, and a gap no smaller than the dense one.</summary>
    public void AssertHonest(FactoredMatrix<T> solution, SolveResult result, double tolerance = 1e-6)
    {
        AssertFeasible(solution);
        (double value, double gap, double rounding) = Judge(solution);
        Assert.That(result.Objective, Is.EqualTo(value).Within(100 * rounding));
        Assert.That(result.Gap, Is.GreaterThanOrEqualTo(gap - rounding).And.GreaterThanOrEqualTo(0));
        Assert.That(result.Rank, Is.EqualTo(solution.Rank));
        if (result.Status == SolveStatus.Optimal && Objective is not LinearObjective)
        {
            double atZero = Math.Abs(Formula(new Matrix(solution.Order)).Value);
            double scale = Objective.Scale ?? (double.IsFinite(atZero) ? atZero : 0);
            Assert.That(
                result.Gap, Is.LessThanOrEqualTo(tolerance * Math.Max(Math.Abs(result.Objective), 1e-6 * scale)));
        }
    }

    public void AssertFeasible(FactoredMatrix<T> solution)
    {
        double[] weights = solution.Weights.ToArray();
        Assert.That(weights, Is.Ordered.Descending.And.All.GreaterThanOrEqualTo(0));
        Assert.That(solution.Tail, Is.GreaterThanOrEqualTo(0));
        double share = (weights.Sum() + (solution.Tail * (solution.Order - solution.Rank))) / Constraint.Trace;
        Assert.That(share, Is.InRange(Constraint.IsBound ? 0 : 1 - 1e-13, 1 + 1e-13));

        Complex[] v = Array.ConvertAll(solution.Vectors.ToArray(), Complex.CreateChecked);
        (int n, int r) = (solution.Order, solution.Rank);
        Matrix defect = Matrix.From(r, (i, j) => Enumerable.Range(0, n).Aggregate(
            new Complex(i == j ? -1 : 0, 0), (sum, k) => sum + (Complex.Conjugate(v[(k * r) + i]) * v[(k * r) + j])));
        Assert.That(Math.Sqrt(defect.Dot(defect)), Is.LessThan(1e-11), "V is orthonormal");
    }
}
