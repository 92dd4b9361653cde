using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Programs;

namespace MegCore;

/// <summary>f(X) = ⟨C, X⟩ = Σ Cᵢⱼ·Xᵢⱼ for a fixed C, alone or added to another objective.</summary>
public sealed class LinearObjective : ObjectiveBase<double>
{
    private readonly ConstraintMap _cost;
    private readonly ObjectiveBase<double>? _rest;

    /// <summary>Creates ⟨C, X⟩ + rest(X).</summary>
    public LinearObjective(LowRankPlusSparse cost, IObjective<double>? rest = null)
        : base((cost ?? throw new ArgumentNullException(nameof(cost))).Order, rest)
    {
        Require.Length(rest?.Order ?? Order, Order, nameof(rest));
        _rest = rest is null ? null : From(rest);
        _cost = new ConstraintMap(MatrixFamily.Of([cost]));
        _cost.SetCoefficients([1]);
    }

    private LinearObjective(ConstraintMap cost, ObjectiveBase<double> rest)
        : base(cost.Order, rest) => (_cost, _rest) = (cost, rest);

    /// <inheritdoc/>
    public override double LowerBound => double.NegativeInfinity;

    /// <inheritdoc/>
    public override double? Scale => _rest?.Scale;

    /// <inheritdoc/>
    public override double? GradientTrace => _cost.OfIdentity[0] + (_rest is null ? 0 : _rest.GradientTrace);

    /// <inheritdoc/>
    public override double? RoundingScale => _rest?.RoundingScale;

    /// <inheritdoc/>
    public override ObjectiveTraits Traits =>
        _rest is null ? new() { IsLinear = true, IsHermitian = true } : _rest.Traits with { BlockHeight = null };

    internal override ObjectiveBase<double>? UserTerm => _rest?.UserTerm;

    internal override double BatchesPerPass => _rest?.BatchesPerPass ?? 1;

    /// <summary>The fixed term is taken whole, and only the rest is sampled.</summary>
    internal override ObjectiveBase<double>? CreateEstimator(int? batchSize, Random random) =>
        _rest is null ? this
        : _rest.CreateEstimator(batchSize, random) is { } rest ? new LinearObjective(_cost, rest)
        : null;

    // A linear term adds no curvature.
    internal override IPreconditioner<double>? CreatePreconditioner(Workspace<double> work, int reservedRank) =>
        _rest?.CreatePreconditioner(work, reservedRank);

    internal override void Reserve(int threads) => _rest?.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers)
    {
        double value = 0;
        _cost.Measure(x, new Span<double>(ref value), workers);
        return value + (_rest?.Evaluate(x, workers) ?? 0);
    }

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        _rest?.ApplyGradient(block, product, workers);
        _cost.ApplyAdjoint(block, product, workers, accumulate: _rest is not null);
    }
}
