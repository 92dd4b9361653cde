using System.Numerics.Tensors;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>Lowers δ and μ together, solving at each stage, until δ meets the noise or the data is fitted.</summary>
internal sealed class Continuation
{
    // Each stage multiplies δ by a factor from the first of these to 1. A factor above the second makes it the last.
    private const double Fastest = 0.1, Slowest = 0.7;

    // In units of the values' robust deviation: where δ stops on clean data, and where the stages cap the values.
    private const double LowestThreshold = 1e-5, Cap = 1e6;

    // μ/δ this many times the usual one takes so many outliers that some may be cells left unfitted.
    private const double DoubtfulRaise = 1.4;

    private readonly Entries _cells, _capped;
    private readonly EntryMap _map;
    private readonly Stages _stages;
    private readonly NoiseRule _rule;
    private readonly double _unit;

    public Continuation(Entries cells, Stages stages)
    {
        (_cells, _stages, _rule, _unit) = (cells, stages, new(cells), Robust.PositiveDeviation(cells.Values));
        _map = CompletionObjective.CreateMap(cells.RowCount, cells.ColumnCount, cells.Rows, cells.Columns);

        // An outlier pulls with δ whatever its size, but one such as 1e30 would drown every other digit of f.
        double cap = Cap * _unit;
        _capped = cells with { Values = Array.ConvertAll(cells.Values, value => Math.Clamp(value, -cap, cap)) };
    }

    public RobustPcaPlan Descend(double? threshold, double? penalty)
    {
        if ((threshold ?? penalty / _rule.UsualRatio) is not { } goal)
        {
            return DescendToNoise();
        }

        double ratio = penalty / goal ?? _rule.UsualRatio;
        Stage stage = Solve(Math.Max(goal, _rule.ThresholdFor(_unit)), ratio, previous: null);
        while (stage.Threshold > goal && !_stages.WasCutShort)
        {
            stage = Solve(Math.Max(goal, Fastest * stage.Threshold), ratio, stage);
        }

        return CreatePlan(_cells, goal, penalty ?? ratio * goal, stage);
    }

    /// <summary>The plan for a δ and a μ that are settled, from an X that is already near its answer.</summary>
    public RobustPcaPlan Resume(double threshold, double penalty, StoredMatrix point) =>
        CreatePlan(_cells, threshold, penalty, new(threshold, penalty, point, ResidualsAt(point), default));

    private RobustPcaPlan DescendToNoise()
    {
        (Stage stage, bool isStuck) = LowerToNoise(mayRaiseRatio: true);

        // A raised μ can itself prevent exact recovery, and what it leaves unfitted then passes for more outliers.
        // They can pass for noise too, which a clean fit at the usual ratio disproves.
        bool isDoubtful = !IsClean(stage) && stage.Penalty > DoubtfulRaise * _rule.UsualRatio * stage.Threshold;
        if ((isStuck || isDoubtful) && !_stages.WasCutShort
            && LowerToNoise(mayRaiseRatio: false) is (var usual, IsStuck: false) && !_stages.WasCutShort
            && (isStuck || IsClean(usual)))
        {
            (stage, isStuck) = (usual, false);
        }

        _stages.WasCutShort |= isStuck;
        return CreatePlan(_cells, stage.Threshold, stage.Penalty, stage);
    }

    private bool IsClean(Stage stage) => stage.Threshold <= LowestThreshold * _unit;

    private (Stage Last, bool IsStuck) LowerToNoise(bool mayRaiseRatio)
    {
        Stage stage = Solve(_rule.ThresholdFor(_unit), _rule.UsualRatio, previous: null);
        Stage? previous = null;
        for (bool isLast = false; !isLast && !IsClean(stage) && !_stages.WasCutShort;)
        {
            // The noise cannot be told from the shrinkage until there are two stages to compare.
            double[] noise = previous is null ? stage.Residuals : Extrapolate(previous, stage);
            double wanted = _rule.ThresholdFor(_rule.DeviationOf(noise, stage.Result.Rank));
            double factor = Math.Clamp(wanted / stage.Threshold, Fastest, previous is null ? Slowest : 1);
            double threshold = Math.Max(LowestThreshold * _unit, factor * stage.Threshold);
            double ratio = previous is not null && mayRaiseRatio ? _rule.RatioFor(threshold, noise) : _rule.UsualRatio;
            Stage next = Solve(threshold, ratio, stage);

            // Where some cells cannot be recovered, a smaller δ gains nothing and makes the problem ever harder.
            if (stage.IsProven && !next.IsProven && !_stages.WasCutShort)
            {
                return (stage, true);
            }

            (previous, stage, isLast) = (stage, next, factor > Slowest);
        }

        return (stage, false);
    }

    /// <summary>While the rank and the outliers stay, the residuals are the noise plus a multiple of μ.</summary>
    private static double[] Extrapolate(Stage earlier, Stage later)
    {
        double reach = earlier.Penalty > 1.1 * later.Penalty ? later.Penalty / (earlier.Penalty - later.Penalty) : 0;
        return [.. later.Residuals.Zip(earlier.Residuals, (now, before) => now + (reach * (now - before)))];
    }

    private Stage Solve(double threshold, double ratio, Stage? previous)
    {
        RobustPcaPlan plan = CreatePlan(_capped, threshold, ratio * threshold, previous);
        SolveResult result = _stages.Approach(plan.Objective, plan.Constraint, StoppingRule.DefaultTolerance);

        // A stage that fails ends the descent, and a stall may be only a slow stretch.
        if (result.Status == SolveStatus.Stalled)
        {
            result = _stages.Approach(plan.Objective, plan.Constraint, StoppingRule.DefaultTolerance);
        }

        return new(threshold, plan.Penalty, _stages.Point!, ResidualsAt(_stages.Point!), result);
    }

    private double[] ResidualsAt(StoredMatrix point)
    {
        double[] residuals = _capped.Sample(new LowRankMatrix(point.View, _cells.RowCount));
        TensorPrimitives.Subtract(_capped.Values, residuals, residuals);
        return residuals;
    }

    private RobustPcaPlan CreatePlan(Entries cells, double threshold, double penalty, Stage? start)
    {
        // At the optimum μ·tr X/2 ≤ f(X) ≤ f(the start), so this τ excludes nothing.
        double trace = start is null ? 0 : TensorPrimitives.Sum(start.Point.View.Weights);
        double bound = trace + (2 * new HuberLoss(threshold).ScaleOf(start?.Residuals ?? _capped.Values) / penalty);
        _stages.Point = start?.Point;
        return new(cells, _map, threshold, penalty, bound > 0 ? bound : _unit, _stages);
    }

    private sealed record Stage(
        double Threshold, double Penalty, StoredMatrix Point, double[] Residuals, SolveResult Result)
    {
        public bool IsProven => Result.Status == SolveStatus.Optimal;
    }
}
