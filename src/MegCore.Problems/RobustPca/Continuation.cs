using System.Numerics.Tensors;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>Lowers δ and μ together, solving at each stage, until δ meets the noise or the data is fitted.</summary>
internal sealed class Continuation
{
    // Each stage multiplies δ by at least this, so that the answer before is still a good start.
    private const double LeastFactor = 0.1;

    // A δ that the noise would lower by a factor above this has as good as met it, so that stage is the last.
    private const double FinalFactor = 0.7;

    // In units of the values' robust deviation: where δ stops on clean data, and where the stages cap the values.
    private const double LowestThreshold = 1e-5, Cap = 1e6;

    // μ/δ this many times the standard one takes so many outliers that some may be cells left unfitted.
    private const double DoubtfulRaise = 1.4;

    // Extrapolating from two μ whose ratio is below this would magnify the solves' errors over tenfold.
    private const double LeastPenaltyRatio = 1.1;

    private readonly Entries _cells, _capped;
    private readonly double? _givenThreshold, _givenPenalty;
    private readonly NoiseRule _rule;
    private readonly double _unit;

    // Every stage uses the one map, since it is large and dear to build.
    private readonly EntryMap _map;

    public Continuation(Entries cells, double? threshold, double? penalty)
    {
        (_cells, _rule, _unit) = (cells, new(cells), Robust.PositiveDeviation(cells.Values));
        (_givenThreshold, _givenPenalty) = (threshold, penalty);
        _map = CompletionObjective.CreateMap(cells.RowCount, cells.ColumnCount, cells.Rows, cells.Columns);

        // An outlier pulls with δ whatever its size, but one such as 1e30 would drown every other digit of f.
        double cap = Cap * _unit;
        _capped = cells with { Values = Array.ConvertAll(cells.Values, value => Math.Clamp(value, -cap, cap)) };
    }

    public RobustPcaPlan Descend(Stages stages)
    {
        if ((_givenThreshold ?? _givenPenalty / _rule.StandardRatio) is not { } goal)
        {
            return DescendToNoise(stages);
        }

        double ratio = _givenPenalty / goal ?? _rule.StandardRatio;
        Stage stage = Solve(stages, Math.Max(goal, _rule.ThresholdFor(_unit)), ratio, previous: null);
        while (stage.Threshold > goal && !stages.WasCutShort)
        {
            stage = Solve(stages, Math.Max(goal, LeastFactor * stage.Threshold), ratio, stage);
        }

        return CreatePlan(_cells, goal, _givenPenalty ?? ratio * goal, stage, stages.WasCutShort);
    }

    /// <summary>The plan for an earlier one's δ and μ, from an X that is already near its answer.</summary>
    public RobustPcaPlan Resume(RobustPcaPlan earlier, StoredMatrix<double> point)
    {
        var start = new Stage(earlier.Threshold, earlier.Penalty, point, ResidualsAt(point), default);
        return CreatePlan(_cells, start.Threshold, start.Penalty, start, earlier.StagesEndedEarly);
    }

    private RobustPcaPlan DescendToNoise(Stages stages)
    {
        (Stage stage, bool isStuck) = LowerToNoise(stages, mayRaiseRatio: true);

        // A raised μ can itself prevent exact recovery, and what it leaves unfitted then passes for more outliers.
        // They can pass for noise too, which a clean fit at the standard ratio disproves.
        bool isDoubtful = !IsClean(stage) && stage.Penalty > DoubtfulRaise * _rule.StandardRatio * stage.Threshold;
        if ((isStuck || isDoubtful) && !stages.WasCutShort
            && LowerToNoise(stages, mayRaiseRatio: false) is (var standard, IsStuck: false) && !stages.WasCutShort
            && (isStuck || IsClean(standard)))
        {
            (stage, isStuck) = (standard, false);
        }

        return CreatePlan(_cells, stage.Threshold, stage.Penalty, stage, stages.WasCutShort || isStuck);
    }

    private bool IsClean(Stage stage) => stage.Threshold <= LowestThreshold * _unit;

    private (Stage Last, bool IsStuck) LowerToNoise(Stages stages, bool mayRaiseRatio)
    {
        Stage stage = Solve(stages, _rule.ThresholdFor(_unit), _rule.StandardRatio, previous: null);
        Stage? previous = null;
        for (bool isLast = false; !isLast && !IsClean(stage) && !stages.WasCutShort;)
        {
            // The noise cannot be told from the shrinkage until there are two stages to compare.
            double[] noise = previous is null ? stage.Residuals : Extrapolate(previous, stage);
            double wanted = _rule.ThresholdFor(_rule.DeviationOf(noise, stage.Result.Rank));
            double factor = Math.Clamp(wanted / stage.Threshold, LeastFactor, previous is null ? FinalFactor : 1);
            double threshold = Math.Max(LowestThreshold * _unit, factor * stage.Threshold);
            double ratio =
                previous is not null && mayRaiseRatio ? _rule.RatioFor(threshold, noise) : _rule.StandardRatio;
            Stage next = Solve(stages, threshold, ratio, stage);

            // Where some cells cannot be recovered, a smaller δ gains nothing and makes the problem ever harder.
            if (stage.IsProven && !next.IsProven && !stages.WasCutShort)
            {
                return (stage, true);
            }

            (previous, stage, isLast) = (stage, next, factor > FinalFactor);
        }

        return (stage, false);
    }

    /// <summary>
    /// Richardson extrapolation to μ = 0. While the rank and the outliers stay, the residuals are the noise plus a
    /// multiple of μ.
    /// </summary>
    private static double[] Extrapolate(Stage earlier, Stage later)
    {
        double reach =
            earlier.Penalty > LeastPenaltyRatio * later.Penalty ? later.Penalty / (earlier.Penalty - later.Penalty) : 0;
        return [.. later.Residuals.Zip(earlier.Residuals, (now, before) => now + (reach * (now - before)))];
    }

    private Stage Solve(Stages stages, double threshold, double ratio, Stage? previous)
    {
        RobustPcaPlan plan = CreatePlan(_capped, threshold, ratio * threshold, previous, endedEarly: false);
        (SolveResult result, StoredMatrix<double> point) = stages.Solve(plan, StoppingRule.DefaultTolerance);

        // A stage that fails ends the descent, and a stall may be only a slow stretch.
        if (result.Status == SolveStatus.Stalled)
        {
            var again = new Plan<double>(plan.Objective, plan.Constraint) { Start = point };
            (result, point) = stages.Solve(again, StoppingRule.DefaultTolerance);
        }

        return new(threshold, plan.Penalty, point, ResidualsAt(point), result);
    }

    private double[] ResidualsAt(StoredMatrix<double> point)
    {
        double[] residuals = _capped.Sample(new LowRankMatrix(point.View, _cells.RowCount));
        TensorPrimitives.Subtract(_capped.Values, residuals, residuals);
        return residuals;
    }

    private RobustPcaPlan CreatePlan(Entries cells, double threshold, double penalty, Stage? start, bool endedEarly)
    {
        // At the optimum μ·tr X/2 ≤ f(X) ≤ f(the start), so this τ excludes nothing.
        double trace = start is null ? 0 : TensorPrimitives.Sum(start.Point.View.Weights);
        double bound = trace + (2 * new HuberLoss(threshold).ScaleOf(start?.Residuals ?? _capped.Values) / penalty);
        return new(cells, _map, threshold, penalty, bound > 0 ? bound : _unit)
        {
            Start = start?.Point,
            StagesEndedEarly = endedEarly,
            WasCutShort = endedEarly && _givenThreshold is null && _givenPenalty is null,
        };
    }

    private sealed record Stage(
        double Threshold, double Penalty, StoredMatrix<double> Point, double[] Residuals, SolveResult Result)
    {
        public bool IsProven => Result.Status == SolveStatus.Optimal;
    }
}
