using System.Numerics;
using MegCore.Eigen;

namespace MegCore.State;

/// <summary>A solver's only way to its objective. It lets no NaN through, and counts the work.</summary>
internal sealed class Oracle<T>(ObjectiveBase<T> objective, ObjectiveBase<T>? estimator, Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    private readonly ObjectiveBase<T>? _userTerm = objective.UserTerm;
    private (double Value, double Bound)? _shortfall;
    private bool _canFuse = true;

    public Workspace<T> Work => work;

    public ObjectiveBase<T> Objective => objective;

    public ObjectiveTraits Traits { get; } = objective.Traits;

    /// <summary>At the point that was evaluated or sampled last.</summary>
    public Gradient<T> Gradient { get; } = new(objective, work);

    /// <summary>The points so far. It tells whether the gradient is still that of an earlier one.</summary>
    public long Evaluations { get; private set; }

    public double BatchesPerPass => estimator?.BatchesPerPass ?? 1;

    /// <summary>f(X), which may be +∞.</summary>
    public double Evaluate(FactoredMatrix<T> x) => Noted(MoveTo(objective).Evaluate(x, work.Workers));

    /// <summary>An unbiased estimate of f(X), whose gradient is one of ∇f(X).</summary>
    public double Sample(FactoredMatrix<T> x) => Checked(MoveTo(estimator!).Evaluate(x, work.Workers));

    /// <summary>f(X) where X need not be feasible, and so any value is allowed.</summary>
    public double EvaluateUnchecked(FactoredMatrix<T> x) => MoveTo(objective).Evaluate(x, work.Workers);

    /// <inheritdoc cref="IObjective{T}.TryEvaluateAndApply"/>
    public double? TryEvaluateAndApply(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product)
    {
        double? value = _canFuse ? MoveTo(objective).TryEvaluateAndApply(block, weights, product, work.Workers) : null;
        _canFuse = value is not null;
        if (value is { } found && double.IsFinite(Noted(found)))
        {
            Gradient.Count(product);
        }

        return value;
    }

    /// <summary>The value of the user's term that fell furthest below its lower bound since the last call.</summary>
    public (double Value, double Bound)? TakeShortfall()
    {
        ((double, double)? worst, _shortfall) = (_shortfall, null);
        return worst;
    }

    public static double Checked(double value) => value > double.NegativeInfinity
        ? value
        : throw new ObjectiveException($"The objective is {value} at a feasible point.");

    private double Noted(double value)
    {
        if (_userTerm is { LastValue: var own, LowerBound: var bound }
            && bound - own > (_shortfall?.Bound - _shortfall?.Value ?? 0))
        {
            _shortfall = (own, bound);
        }

        return Checked(value);
    }

    private ObjectiveBase<T> MoveTo(ObjectiveBase<T> source)
    {
        Evaluations++;
        Gradient.Reset(source);
        return source;
    }
}
