using MegCore.Algebra;
using MegCore.Objectives;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>The convex problem that was chosen: f = Σ Huber_δ(Zᵢⱼ − yᵢⱼ) + μ·tr X/2, under tr X ≤ τ.</summary>
internal sealed class RobustPcaPlan
{
    private readonly Entries _cells;

    // The stages hand one map on from plan to plan, since it is large and dear to build.
    public RobustPcaPlan(
        Entries cells, EntryMap map, double threshold, double penalty, double traceBound, Stages stages)
    {
        (_cells, Threshold, Penalty) = (cells, threshold, penalty);
        Objective = new TracePenalty(new Misfit(map, threshold, cells.Values), penalty / 2);
        Constraint = TraceConstraint.AtMost(traceBound);
        (Start, WasCutShort) = (stages.Point?.Factors, stages.WasCutShort);
    }

    /// <summary>δ. The sparse part is what lies further than this from the low-rank part.</summary>
    public double Threshold { get; }

    /// <summary>μ, the weight of the nuclear norm.</summary>
    public double Penalty { get; }

    /// <summary>f, as a function of X = [[P, Z], [Zᵀ, Q]].</summary>
    public IObjective<double> Objective { get; }

    /// <summary>tr X ≤ τ, where τ is too large to matter. The certificate needs some bound.</summary>
    public TraceConstraint Constraint { get; }

    /// <summary>V and w from the last stage, as a warm start.</summary>
    public (double[] Vectors, double[] Weights)? Start { get; }

    /// <summary>Whether a limit, the cancellation or too hard a stage left δ above the noise.</summary>
    public bool WasCutShort { get; }

    /// <summary>The two parts that a solver's X stands for.</summary>
    public RobustPcaParts Split(FactoredMatrix<double> solution)
    {
        Require.Length(solution.Order, Objective.Order, nameof(solution));
        var lowRank = new LowRankMatrix(solution, _cells.RowCount);
        double[] sparse = new double[_cells.RowCount * _cells.ColumnCount];
        for (int k = 0; k < _cells.Count; k++)
        {
            // Huber_δ(r) is the least value of (r − s)²/2 + δ·|s|, which this s attains.
            (int row, int column) = (_cells.Rows[k], _cells.Columns[k]);
            double residual = _cells.Values[k] - lowRank[row, column];
            sparse[(row * _cells.ColumnCount) + column] = residual - Math.Clamp(residual, -Threshold, Threshold);
        }

        return new(lowRank, sparse);
    }

    /// <summary>The cells further than 2δ from Z. The tail of the noise reaches past δ, but not so far.</summary>
    public int CountOutliers(RobustPcaParts parts) => parts.Sparse.Count(cell => Math.Abs(cell) > Threshold);

    private sealed class Misfit(EntryMap map, double threshold, double[] values)
        : MeasuredObjective<double>(map, new HuberLoss(threshold), values);
}
