using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>Fits the training entries at growing radii, until the fit to the others stops improving.</summary>
internal sealed class RadiusPath(ValidationSplit split, Family family, Stages stages)
{
    private const int MaxPoints = 60;
    private const double Tolerance = 1e-2;
    private const double MostGrowth = 0.5;

    // A small validation set is noisy, so one miss does not end the search. A slow start gets longer still.
    private const int Patience = 2, PatienceAtFirst = 6;

    // A higher rank is dear, so a radius must lower the validation loss by this fraction to be chosen.
    private const double LeastGain = 1e-3;

    // A training loss this far below the baseline's is an exact fit, to five digits in the entries.
    private const double ExactFit = 1e-10;

    // A fit that is this much closer to the training entries than to the others has little left but to memorise them.
    private const double Overfit = 100;

    // Once a fit reaches into the noise, its rank grows with the order of the matrix, and a step with the cube of that.
    private const int AffordableElements = 1 << 21, AlwaysAffordableRank = 32;

    private readonly IPeers _peers = split.Training.Peers;
    private readonly List<PathPoint> _path = [];
    private PathPoint _best;
    private StoredMatrix? _bestFit;
    private Misfit _lastTraining;
    private double _lossToBeat;

    private delegate (Misfit Training, Misfit Validation) Judge(FactoredMatrix<double> x);

    /// <summary>Only the leader learns the choice. Its peers get the first radius.</summary>
    public RadiusChoice Follow()
    {
        _lastTraining = Measure(split.Training, fit: null);
        Record(0, 0, Measure(split.Validation, fit: null));

        // A small share of the Frobenius norm that the centred matrix would have if all of it were seen.
        double radius = Math.Sqrt(2 * _lastTraining.Core / family.Curvature / split.Training.Density) / 16;
        radius = radius > 0 ? radius : 1e-12 * Robust.PositiveDeviation(split.Validation.Values, _peers);
        Judge judge = _peers.EnlistAtPoint(x =>
        {
            var fit = new LowRankMatrix(x, split.Training.RowCount);
            return (Measure(split.Training, fit), Measure(split.Validation, fit));
        }).Invoke;
        CompletionObjective share = split.Training.CreateObjective(family.Kind, family.Threshold ?? 1);
        return _peers.LeadFor(share, whole => Search(whole, judge, radius))
            ?? new(radius, null, [], WasCutShort: false);
    }

    private RadiusChoice Search(IObjective<double> objective, Judge judge, double radius)
    {
        double negligible = radius / 1000, growth = MostGrowth;
        for (int misses = 0; growth > 0 && misses < (_best.Radius > 0 ? Patience : PatienceAtFirst);)
        {
            growth = Visit(objective, judge, radius);
            misses = _best.Radius == radius ? 0 : misses + 1;
            radius *= 1 + growth;
        }

        stages.Point = _bestFit;
        if (!stages.WasCutShort && Vertex() is { } between)
        {
            Visit(objective, judge, between);
            stages.Point = _bestFit;
        }

        // Where the baseline is best alone, a radius of 0 would leave nothing to solve.
        PathPoint[] path = [.. _path.OrderBy(point => point.Radius)];
        return new(_best.Radius > 0 ? _best.Radius : negligible, _bestFit?.Factors, path, stages.WasCutShort);
    }

    /// <summary>Fits at one radius, and returns the relative step to the next, or 0 if there is none.</summary>
    private double Visit(IObjective<double> objective, Judge judge, double radius)
    {
        double tolerance = Tolerance * (_lastTraining.Core > 0 ? _lastTraining.Core / _lastTraining.Loss : 1);
        int affordableRank = Math.Max(AlwaysAffordableRank, AffordableElements / objective.Order);
        SolveResult result =
            stages.Approach(objective, CompletionProblem.NuclearNormAtMost(radius), tolerance, affordableRank);
        if (result.Status == SolveStatus.Cancelled && result.Rank > affordableRank && _best.Radius > 0)
        {
            return 0;
        }

        (_lastTraining, Misfit validation) = judge(stages.Point!.View);
        Record(radius, result.Rank, validation);

        // Where recovery is exact, the validation loss falls with f, by about four times a step. Elsewhere it levels
        // off, and just short of an exact fit the optimum has many faint components, which are very slow to prove.
        bool isMemorising = _path[^1].Loss > _path[^2].Loss / 2
            && validation.Loss / split.ValidationCount > Overfit * _lastTraining.Loss / split.TrainingCount;

        // The optimal f is convex in R, with slope ⟨∇f, Z⟩/R, so Newton's step towards f = 0 never passes the radius
        // that fits exactly. On clean data that radius is the best, and the path closes in on it.
        bool isLast = stages.WasCutShort || _path.Count >= MaxPoints || !(_lastTraining.Slope < 0)
            || result.Objective <= ExactFit * objective.Scale || isMemorising;
        return isLast ? 0 : Math.Min(MostGrowth, _lastTraining.Loss / -_lastTraining.Slope);
    }

    private void Record(double radius, int rank, Misfit validation)
    {
        _path.Add(new(radius, rank, validation.Loss / split.ValidationCount));
        if (radius == 0 || _path[^1].Loss < _lossToBeat)
        {
            (_best, _bestFit) = (_path[^1], stages.Point);
            _lossToBeat = (validation.Loss - (LeastGain * validation.Core)) / split.ValidationCount;
        }
    }

    /// <summary>The lowest point of the parabola through the best radius and its neighbours, if it is better.</summary>
    private double? Vertex()
    {
        int index = _path.IndexOf(_best);
        if (index == 0 || index == _path.Count - 1)
        {
            return null;
        }

        (PathPoint below, PathPoint above) = (_path[index - 1], _path[index + 1]);
        double falling = (_best.Loss - below.Loss) / (_best.Radius - below.Radius);
        double rising = (above.Loss - _best.Loss) / (above.Radius - _best.Radius);
        double bend = (rising - falling) / (above.Radius - below.Radius);
        double step = -(falling + (bend * (_best.Radius - below.Radius))) / (2 * bend);
        bool pays = bend > 0 && _best.Loss - (bend * step * step) < _lossToBeat;
        return pays ? Math.Clamp(_best.Radius + step, below.Radius, above.Radius) : null;
    }

    private Misfit Measure(Entries entries, LowRankMatrix? fit)
    {
        double[] z = fit is null ? new double[entries.Count] : entries.Sample(fit), slopes = [.. z];
        double loss = family.Differentiate(slopes, entries.Values);
        double core = Scalar.Dot<double>(slopes, slopes) / (2 * family.Curvature);
        return new(_peers.Sum(loss), _peers.Sum(core), _peers.Sum(Scalar.Dot<double>(slopes, z)));
    }

    /// <param name="Loss">f.</param>
    /// <param name="Core">The part of f that outliers cannot inflate, which is all of it for least squares.</param>
    /// <param name="Slope">⟨∇f, Z⟩.</param>
    private readonly record struct Misfit(double Loss, double Core, double Slope);
}
