using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore;

/// <summary>
/// What the built-in objectives share. They run on their solver's threads, and tell it when their data changes.
/// Solvers may take turns on one objective, but those that run at once need one each.
/// </summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public abstract class ObjectiveBase<T> : IObjective<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Custody _custody;

    /// <param name="order">n.</param>
    /// <param name="part">An objective that this one is built on. Using or changing either counts for both.</param>
    private protected ObjectiveBase(int order, IObjective<T>? part = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        Order = order;
        _custody = (part as ObjectiveBase<T>)?._custody ?? new();
    }

    /// <inheritdoc/>
    public int Order { get; }

    /// <inheritdoc/>
    public abstract double LowerBound { get; }

    /// <inheritdoc/>
    public abstract double? Scale { get; }

    /// <inheritdoc/>
    public abstract double? GradientTrace { get; }

    /// <summary>Whether any of it is a user's code, whose gradient is then checked for symmetry.</summary>
    internal virtual bool HasUserCode => false;

    internal virtual bool IsLinear => false;

    /// <summary>The order of P, if f sees only Z in X = [[P, Z], [Z*, Q]].</summary>
    internal virtual int? Split => null;

    /// <summary>m, or 0 if f is not known to be a sum over measurements.</summary>
    internal virtual double MeasurementCount => 0;

    /// <summary>The share of the cells that f sees, if it sees only single ones.</summary>
    internal virtual double Density => 1;

    /// <summary>Whether f rises to +∞ at some singular X, so that its curvature has no bound.</summary>
    internal virtual bool IsBarrier => false;

    /// <summary>
    /// Whether a product's time goes to reading the data, so that what counts is the passes and not the vectors.
    /// </summary>
    internal virtual bool IsStreamed => false;

    /// <summary>For an estimator, how many of its evaluations cost as much as one of the objective.</summary>
    internal virtual double BatchesPerPass => 1;

    /// <inheritdoc/>
    public double Evaluate(FactoredMatrix<T> x)
    {
        Require.Length(x.Order, Order, nameof(x));
        using ExclusiveUse.Scope scope = Enter(Workers.CallingThread, out _);
        return Evaluate(x, Workers.CallingThread);
    }

    /// <inheritdoc/>
    public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product)
    {
        Require.Length(block.Rows, Order, nameof(block));
        Require.Length(product.Rows, Order, nameof(product));
        Require.Length(product.Columns, block.Columns, nameof(product));
        using ExclusiveUse.Scope scope = _custody.Use.Enter();
        ApplyGradient(block, product, Workers.CallingThread);
    }

    internal static ObjectiveBase<T> From(IObjective<T> objective) =>
        objective as ObjectiveBase<T> ?? new Objectives.UserObjective<T>(objective);

    /// <summary>Claims the objective, and tells whether it is as this user left it.</summary>
    internal ExclusiveUse.Scope Enter(Workers user, out bool isUnchanged)
    {
        ExclusiveUse.Scope scope = _custody.Use.Enter();
        isUnchanged = _custody.LastUser == user;
        _custody.LastUser = user;
        return scope;
    }

    /// <summary>
    /// An objective whose every evaluation is a fresh unbiased estimate of this one, or null for none.
    /// </summary>
    internal virtual ObjectiveBase<T>? CreateEstimator(int? batchSize, Random random) => null;

    /// <summary>Makes room for this many threads.</summary>
    internal abstract void Reserve(int threads);

    internal abstract double Evaluate(FactoredMatrix<T> x, Workers workers);

    internal abstract void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers);

    /// <summary>
    /// Evaluates at the X of a block's first columns and these weights, and applies the gradient there to the whole
    /// block, if one pass can do both.
    /// </summary>
    internal virtual double? TryEvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers) => null;

    /// <summary>Writes a matrix whose Hermitian part is ∇f, if there is a faster way than n products.</summary>
    internal virtual bool TryFormGradient(Block<T> gradient, Workers workers) => false;

    private sealed class Custody
    {
        public ExclusiveUse Use { get; } = new(
            "The objective is in use. Change it between solves, and give solvers that run at once an objective each.");

        // Each solver has workers of its own, so they tell whose point was evaluated last.
        public Workers? LastUser { get; set; }
    }
}
