using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Objectives;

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

    /// <inheritdoc/>
    public virtual double? RoundingScale => null;

    /// <inheritdoc/>
    public virtual ObjectiveTraits Traits => ObjectiveTraits.None;

    internal virtual CurvatureKind Curvature => CurvatureKind.None;

    /// <summary>The term of this objective that a user wrote, which may be all of it, or null for none.</summary>
    internal virtual ObjectiveBase<T>? UserTerm => null;

    /// <summary>f at the point evaluated last. Only a <see cref="UserTerm"/> keeps it.</summary>
    internal double LastValue { get; private protected set; }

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
        RequireShapes(block, product);
        using ExclusiveUse.Scope scope = _custody.Use.Enter();
        ApplyGradient(block, product, Workers.CallingThread);
    }

    /// <inheritdoc/>
    public double? TryEvaluateAndApply(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product)
    {
        RequireShapes(block, product);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(weights.Length, block.Columns, nameof(weights));
        using ExclusiveUse.Scope scope = Enter(Workers.CallingThread, out _);
        return TryEvaluateAndApply(block, weights, product, Workers.CallingThread);
    }

    /// <inheritdoc/>
    public bool TryFormGradient(Block<T> gradient, double tolerance)
    {
        Require.Length(gradient.Columns, Order, nameof(gradient));
        RequireShapes(gradient, gradient);
        using ExclusiveUse.Scope scope = _custody.Use.Enter();
        if (tolerance > 0)
        {
            ReserveForForming();
        }

        return TryFormGradient(gradient, tolerance, Workers.CallingThread);
    }

    /// <inheritdoc/>
    public IPreconditioner<T>? CreatePreconditioner(int reservedRank) =>
        StandalonePreconditioner<T>.Of(this, reservedRank);

    internal static ObjectiveBase<T> From(IObjective<T> objective) =>
        objective as ObjectiveBase<T> ?? new UserObjective<T>(objective);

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

    /// <summary>Makes room for blocks of this many vectors.</summary>
    internal virtual void ReserveWidth(int width)
    {
    }

    /// <summary>Makes room for whatever speeds up the forming of a gradient at every step.</summary>
    internal virtual void ReserveForForming()
    {
    }

    /// <summary>
    /// What this objective's preconditioner is made from, in a form that adds up over the terms of a sum. It may spoil
    /// the gradient.
    /// </summary>
    internal virtual void MeasureCurvature(ReadOnlyBlock<T> block, Block<T> result, Workers workers) =>
        throw new NotSupportedException("This objective has no preconditioner of its own.");

    // The rest are the public calls, on a solver's threads and under its claim.
    internal abstract double Evaluate(FactoredMatrix<T> x, Workers workers);

    internal abstract void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers);

    internal virtual double? TryEvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers) => null;

    internal virtual bool TryFormGradient(Block<T> gradient, double tolerance, Workers workers) => false;

    internal virtual IPreconditioner<T>? CreatePreconditioner(Workspace<T> work, int reservedRank) => Curvature switch
    {
        CurvatureKind.Diagonal => (IPreconditioner<T>)(object)new JacobiPreconditioner(
            (ObjectiveBase<double>)(object)this, (Workspace<double>)(object)work),
        CurvatureKind.Gram when Order <= GramPreconditioner<T>.LargestOrder => new GramPreconditioner<T>(this, work),
        _ => null,
    };

    private void RequireShapes(ReadOnlyBlock<T> block, ReadOnlyBlock<T> product)
    {
        Require.Length(block.Rows, Order, nameof(block));
        Require.Length(product.Rows, Order, nameof(product));
        Require.Length(product.Columns, block.Columns, nameof(product));
    }

    private sealed class Custody
    {
        public ExclusiveUse Use { get; } = new(
            "The objective is in use. Change it between solves, and give solvers that run at once an objective each.");

        // Each solver has workers of its own, so they tell whose point was evaluated last.
        public Workers? LastUser { get; set; }
    }
}
