using System.Numerics.Tensors;

namespace MegCore.Programs;

/// <summary>A proof that needs no solve: a presolved constraint that reads 0 = c, or a negative fixed trace.</summary>
/// <param name="Ray">Multipliers of the presolved constraints with Σ yₖ·Fₖ ⪰ 0 and cᵀ·y = −1.</param>
/// <param name="Share">By what share of their terms the constraints are missed. A small one may be rounding.</param>
internal sealed record Contradiction(double[] Ray, double Share)
{
    public static Contradiction? Find(Presolved problem)
    {
        (SemidefiniteProgram program, RowReduction reduction) = (problem.Program, problem.Reduction);
        IEnumerable<(int Constraint, double Side, double Share)> empty = Enumerable.Range(0, program.ConstraintCount)
            .Where(k => problem.Sizes.Columns(k + 1).IsEmpty && problem.Original.Project(k, 0) != 0)
            .Select(k => (k, problem.Original.Project(k, 0), double.PositiveInfinity));
        double TermsOf(int k) => reduction.SideTerms[k] + problem.Sizes.Dot(k + 1, problem.LeastUnits);
        IEnumerable<(int Constraint, double Side, double Share)> dropped =
            reduction.Dropped.Select(row => (row.Constraint, row.Side, Math.Abs(row.Side) / TermsOf(row.Constraint)));
        (int constraint, double side, double share) = empty.Concat(dropped).DefaultIfEmpty().MaxBy(row => row.Share);

        if (program.FixedTrace is < 0 and double trace)
        {
            double[] combination = [.. program.TraceCombination];
            double missed = -trace / combination.Zip(reduction.SideTerms, (y, terms) => Math.Abs(y) * terms).Sum();
            if (missed > share)
            {
                return new(Array.ConvertAll(combination, y => y / -trace), missed);
            }
        }

        double Multiplier(int k) => k == constraint ? -1 / side : 0;
        return share > 0 ? new([.. Enumerable.Range(0, program.ConstraintCount).Select(Multiplier)], share) : null;
    }

    /// <summary>Writes multipliers whose bound lies below the objective of every X, and gives their verdict.</summary>
    public SdpResult Prove(SdpResult start, TraceConstraint constraint, double normOfCost, Span<double> multipliers)
    {
        double range = constraint.IsKnown ? constraint.Trace * normOfCost : 0, multiple = range > 0 ? 4 * range : 1;
        TensorPrimitives.Multiply(Ray, multiple, multipliers);
        double bound = constraint.IsKnown ? -multiple / 2 : double.PositiveInfinity;
        return start with { Status = SolveStatus.Infeasible, Bound = bound, Gap = Math.Abs(bound - start.Objective) };
    }
}
