using System.Numerics.Tensors;
using MegCore.Algebra;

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

    // So few cells leave the share of outliers uncertain, and a second descent costs next to nothing.
    private const int FewCells = 5000;

    // Any matrix, even of noise, splits exactly into as many numbers as it has cells. A true split takes far fewer.
    private const double CredibleShare = 0.6;

    // Two descents that end within this ratio of δ, or of the numbers that they take, are level in that.
    private const double Level = 1.05;

    // Extrapolating from two stages whose ratio is below this would magnify the solves' errors over tenfold.
    private const double LeastPenaltyRatio = 1.1;

    // The proof's margin for rounding, as a share of f, is up to about 40ε·‖Z‖/μ. This μ/‖Z‖ keeps it to a fifth of
    // the default tolerance. It stops δ early only where a few rows or columns dwarf the typical value.
    private const double LeastPenaltyShare = 200 * Scalar.Epsilon / StoppingRule.DefaultTolerance;

    // A stage that is not the last gives only a start and a look at the noise. The relative gap is about the share
    // by which the residuals' spectral norm exceeds μ, so this leaves them right to far better than δ is chosen.
    private const double RoughTolerance = 1e-2;

    // A δ within this many times the lowest goes straight to that, which saves a stage.
    private const double LastStride = 3;

    private const string NothingFound = "no low-rank part stood out from the noise and the outliers, so it is 0; "
        + "a smaller mu (--mu) keeps more";

    private readonly ObservedMatrix _cells;
    private readonly double? _givenThreshold, _givenPenalty;
    private readonly NoiseRule _rule;
    private readonly double _unit;
    private readonly Func<double, ObjectiveBase<double>> _cappedMisfit;

    public Continuation(ObservedMatrix cells, double? threshold, double? penalty)
    {
        (_cells, _rule, _unit) = (cells, new(cells), cells.Unit);
        (_givenThreshold, _givenPenalty) = (threshold, penalty);

        // An outlier pulls with δ whatever its size, but one such as 1e30 would drown every other digit of f.
        _cappedMisfit = cells.PrepareMisfits(Cap * _unit);
    }

    /// <summary>Those that its plans are to carry.</summary>
    public string[] Notes { get; init; } = [];

    public RobustPcaPlan Descend(Stages stages)
    {
        if ((_givenThreshold ?? _givenPenalty / _rule.StandardRatio) is not { } goal)
        {
            return DescendToNoise(stages);
        }

        double ratio = _givenPenalty / goal ?? _rule.StandardRatio;
        Stage? stage = null;
        do
        {
            double threshold = Math.Max(goal, LeastFactor * stage?.Threshold ?? _rule.ThresholdFor(_unit));
            stage = Solve(stages, threshold, ratio, stage, isLast: threshold == goal);
        }
        while (stage.Threshold > goal && !stages.WasCutShort);

        return CreateFinalPlan(goal, _givenPenalty ?? ratio * goal, stage.Point, stages.WasCutShort);
    }

    /// <summary>The plan for an earlier one's δ and μ, from an X that is already near its answer.</summary>
    public RobustPcaPlan Resume(RobustPcaPlan earlier, StoredMatrix<double> point) =>
        CreateFinalPlan(earlier.Threshold, earlier.Penalty, point, earlier.StagesEndedEarly);

    private RobustPcaPlan DescendToNoise(Stages stages)
    {
        (Stage stage, bool isStuck) = LowerToNoise(stages, mayRaiseRatio: true);

        if ((isStuck || IsDoubtful(stage)) && !stages.WasCutShort
            && LowerToNoise(stages, mayRaiseRatio: false) is (var standard, IsStuck: false) && !stages.WasCutShort
            && (isStuck || IsBetter(standard, stage)))
        {
            (stage, isStuck) = (standard, false);
        }

        return CreateFinalPlan(stage.Threshold, stage.Penalty, stage.Point, stages.WasCutShort || isStuck);
    }

    /// <summary>
    /// A raised μ can itself prevent exact recovery. What it leaves unfitted then passes for noise, or for more
    /// outliers that raise it further. True noise raises it a little as a matter of course.
    /// </summary>
    private bool IsDoubtful(Stage stage) =>
        stage.Ratio > (stage.IsClean || _cells.Count <= FewCells ? 1 : DoubtfulRaise) * _rule.StandardRatio;

    /// <summary>Whether a split alone finds the data clean, or fits as closely with no more numbers.</summary>
    private bool IsBetter(Stage stage, Stage other) => stage.IsClean && !other.IsClean
        ? NumbersPerCell(stage) < CredibleShare
        : stage.Threshold <= Level * other.Threshold && NumbersPerCell(stage) <= Level * NumbersPerCell(other);

    /// <summary>The degrees of freedom of the low-rank part, and the outliers.</summary>
    private double NumbersPerCell(Stage stage) => _rule.ShareFittedAt(stage.Result.Rank)
        + stage.Residuals.Average(residual => Math.Abs(residual) > 2 * stage.Threshold ? 1.0 : 0);

    private (Stage Last, bool IsStuck) LowerToNoise(Stages stages, bool mayRaiseRatio)
    {
        var path = new List<Stage>
        {
            Solve(stages, _rule.ThresholdFor(_unit), _rule.StandardRatio, previous: null, isLast: false),
        };
        for (bool isLast = false; !isLast && !stages.WasCutShort;)
        {
            // The noise cannot be told from the shrinkage until there are two stages to compare.
            (Stage stage, Stage? previous) = (path[^1], path.Count > 1 ? path[^2] : null);
            double[] noise = previous is null ? stage.Residuals : Extrapolate(previous, stage);
            double wanted = _rule.ThresholdFor(_rule.DeviationOf(noise, stage.Result.Rank));
            double factor = Math.Clamp(wanted / stage.Threshold, LeastFactor, previous is null ? FinalFactor : 1);
            double lowest = LowestThresholdAt(stage), threshold = factor * stage.Threshold;
            threshold = threshold < (factor == LeastFactor ? LastStride : 1) * lowest ? lowest : threshold;
            double ratio =
                previous is not null && mayRaiseRatio ? _rule.RatioFor(threshold, noise) : _rule.StandardRatio;
            isLast = factor > FinalFactor || threshold == lowest;
            Stage next = Solve(stages, threshold, ratio, stage, isLast) with { IsClean = threshold == lowest };

            // Where some cells cannot be recovered, a smaller δ gains nothing and makes the problem ever harder.
            if (stage.IsProven && !next.IsProven && !stages.WasCutShort)
            {
                return (Retreat(stages, path), true);
            }

            path.Add(next);
        }

        return (path[^1], false);
    }

    /// <summary>The latest of these rough stages that can be finished, or else the first.</summary>
    private Stage Retreat(Stages stages, List<Stage> path)
    {
        for (int k = path.Count - 1; ; k--)
        {
            Stage rough = path[k];
            Stage finished = Solve(stages, rough.Threshold, rough.Ratio, rough, isLast: true);
            if (finished.IsProven || stages.WasCutShort || k == 0)
            {
                return finished;
            }
        }
    }

    /// <summary>Where δ stops on clean data. The weights of X are twice the singular values of Z.</summary>
    private double LowestThresholdAt(Stage stage) => Math.Max(
        LowestThreshold * _unit, LeastPenaltyShare * Scalar.Norm(stage.Point.View.Weights) / 2 / _rule.StandardRatio);

    /// <summary>
    /// Richardson extrapolation to μ = 0. While the rank and the outliers stay, the residuals are the noise plus a
    /// multiple of μ.
    /// </summary>
    private static double[] Extrapolate(Stage earlier, Stage later)
    {
        double reach =
            earlier.Penalty > LeastPenaltyRatio * later.Penalty ? later.Penalty / (earlier.Penalty - later.Penalty) : 0;
        double[] noise = new double[later.Residuals.Length];
        TensorPrimitives.Subtract(later.Residuals, earlier.Residuals, noise);
        TensorPrimitives.MultiplyAdd(noise, reach, later.Residuals, noise);
        return noise;
    }

    private Stage Solve(Stages stages, double threshold, double ratio, Stage? previous, bool isLast)
    {
        double penalty = ratio * threshold;
        double tolerance = isLast ? StoppingRule.DefaultTolerance : RoughTolerance;
        ObjectiveBase<double> misfit = _cappedMisfit(threshold);
        (StoredMatrix<double>? start, double bound) = (previous?.Point, BoundTrace(misfit, penalty, previous?.Point));

        // The bound is 2f/μ, so it also tells which start is better.
        if (previous?.Predict(threshold) is { } predicted && BoundTrace(misfit, penalty, predicted) < bound)
        {
            start = predicted;
        }

        var plan = new RobustPcaPlan(_cells, misfit, threshold, penalty, bound) { Start = start };
        (SolveResult result, StoredMatrix<double> point) = stages.Solve(plan, tolerance);

        // A stage that fails ends the descent, and a stall may be only a slow stretch.
        if (result.Status == SolveStatus.Stalled)
        {
            var again = new Plan<double>(plan.Objective, plan.Constraint) { Start = point };
            (result, point) = stages.Solve(again, tolerance);
        }

        return new(threshold, ratio, point, ResidualsAt(point), result) { Previous = previous };
    }

    /// <summary>On the sample of the cells.</summary>
    private double[] ResidualsAt(StoredMatrix<double> point)
    {
        double[] residuals = _cells.Sample.Sample(new LowRankMatrix(point.View, _cells.RowCount));
        TensorPrimitives.Subtract(_cells.Sample.Values, residuals, residuals);
        return residuals;
    }

    /// <summary>At the optimum μ·tr X/2 ≤ f(X) ≤ f(the start), so this τ excludes nothing.</summary>
    private double BoundTrace(ObjectiveBase<double> misfit, double penalty, StoredMatrix<double>? start)
    {
        FactoredMatrix<double> x = start is null ? new(new([], misfit.Order, 0), []) : start.View;
        double trace = 0;
        for (int i = 0; i < x.Order && x.Rank > 0; i++)
        {
            // A prediction's vectors are not of unit length.
            ReadOnlySpan<double> row = x.Vectors.Row(i);
            for (int k = 0; k < row.Length; k++)
            {
                trace += x.Weights[k] * row[k] * row[k];
            }
        }

        double bound = trace + (2 * misfit.Evaluate(x) / penalty);
        return bound > 0 ? bound : _unit;
    }

    private RobustPcaPlan CreateFinalPlan(double threshold, double penalty, StoredMatrix<double> start, bool endedEarly)
    {
        ObjectiveBase<double> misfit = _cappedMisfit(threshold);
        double bound = BoundTrace(misfit, penalty, start);
        misfit = _cells.Exceed(Cap * _unit) ? _cells.PrepareMisfits(double.PositiveInfinity)(threshold) : misfit;
        return new(_cells, misfit, threshold, penalty, bound)
        {
            Start = start,
            Notes = start.View.Rank > 0 || endedEarly || !_cells.Exceed(0) ? Notes : [.. Notes, NothingFound],
            StagesEndedEarly = endedEarly,
            WasCutShort = endedEarly && _givenThreshold is null && _givenPenalty is null,
        };
    }

    private sealed record Stage(
        double Threshold, double Ratio, StoredMatrix<double> Point, double[] Residuals, SolveResult Result)
    {
        public double Penalty => Ratio * Threshold;

        public Stage? Previous { get; init; }

        public bool IsClean { get; init; }

        public bool IsProven => Result.Status == SolveStatus.Optimal;

        /// <summary>While the rank and the outliers stay, the answer moves along a line as δ and μ fall.</summary>
        public StoredMatrix<double>? Predict(double next) =>
            Previous is { } earlier && earlier.Threshold > LeastPenaltyRatio * Threshold && next < Threshold
                ? SecantPredictor.Predict(
                    earlier.Point.View, Point.View, (Threshold - next) / (earlier.Threshold - Threshold))
                : null;
    }
}
