using MegCore.Programs;

namespace MegCore;

/// <summary>
/// Maximise ⟨F₀, X⟩ subject to ⟨Fₖ, X⟩ = cₖ for k = 1 to m, and X ⪰ 0. It is immutable, so solvers may share it.
/// </summary>
/// <remarks>
/// A dense block that is of rank one apart from its diagonal, to within a few units in the last place of each entry,
/// is held as its factor.
/// </remarks>
public sealed class SemidefiniteProgram
{
    private readonly MatrixFamily _matrices;
    private readonly double[] _rightSides, _norms;
    private readonly TraceIdentity? _identity;
    private readonly Lazy<Decorrelation?> _decorrelation;

    /// <summary>Describes the program. Only the symmetric part of each matrix counts.</summary>
    /// <param name="cost">F₀.</param>
    /// <param name="constraints">F₁ to Fₘ. There may be none.</param>
    /// <param name="rightSides">c₁ to cₘ.</param>
    public SemidefiniteProgram(
        LowRankPlusSparse cost, IReadOnlyList<LowRankPlusSparse> constraints, ReadOnlySpan<double> rightSides)
        : this(Collect(cost, constraints, rightSides), rightSides)
    {
    }

    private SemidefiniteProgram(MatrixFamily matrices, ReadOnlySpan<double> rightSides)
    {
        Require.Finite(rightSides);
        (_matrices, _rightSides) = (matrices, rightSides.ToArray());
        _norms = new FrobeniusNorm(matrices).OfEach();
        if (Array.FindIndex(_norms, norm => !double.IsFinite(norm)) is >= 0 and int k)
        {
            throw new ArgumentException($"The norm of matrix {k} overflows.");
        }

        _identity = TraceIdentity.Find(matrices, _norms);
        FixedTrace = _identity?.TraceFor(rightSides);
        NullSpace = NullSpace.Find(matrices, rightSides, _norms);
        FixedDiagonal = FixedDiagonal.Find(matrices, rightSides);
        _decorrelation = new(() => Decorrelation.Find(_matrices, _norms));
    }

    /// <summary>n, the order of X.</summary>
    public int Order => _matrices.Order;

    /// <summary>m.</summary>
    public int ConstraintCount => _rightSides.Length;

    /// <summary>
    /// tr X = cᵀ·y, if a combination Σ yₖ·Fₖ = I of the constraints was found. If it is negative, no X is feasible.
    /// </summary>
    public double? FixedTrace { get; }

    internal ReadOnlySpan<double> RightSides => _rightSides;

    /// <summary>The y of <see cref="FixedTrace"/>, one element for each constraint, or empty.</summary>
    internal ReadOnlySpan<double> TraceCombination => _identity?.Combination;

    /// <summary>An upper bound on ‖Σ yₖ·Fₖ − I‖₂.</summary>
    internal double TraceDefect => _identity?.Defect ?? 0;

    /// <summary>The Frobenius norms of F₀ to Fₘ.</summary>
    internal ReadOnlySpan<double> Norms => _norms;

    internal NullSpace? NullSpace { get; }

    internal FixedDiagonal? FixedDiagonal { get; }

    /// <summary>It needs OpenBLAS, so it waits for a solver.</summary>
    internal Decorrelation? Decorrelation => _decorrelation.Value;

    /// <summary>
    /// Describes the program entry by entry, as an SDPA file does but with indices from 0. An entry off the diagonal
    /// stands for its mirror image too, and repeated entries add up.
    /// </summary>
    /// <param name="order">n.</param>
    /// <param name="matrices">The k of each entry: 0 for the cost, 1 to m for a constraint.</param>
    /// <param name="rows">The row of each entry.</param>
    /// <param name="columns">The column of each entry.</param>
    /// <param name="values">The value of each entry.</param>
    /// <param name="rightSides">c₁ to cₘ.</param>
    public static SemidefiniteProgram FromEntries(
        int order,
        ReadOnlySpan<int> matrices,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> rightSides) => FromEntries(order, matrices, rows, columns, values, [], [], [], rightSides);

    /// <summary>The same with terms of rank one besides, each given by its k, its vector and its scale.</summary>
    internal static SemidefiniteProgram FromEntries(
        int order,
        ReadOnlySpan<int> matrices,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlySpan<int> termMatrices,
        ReadOnlySpan<double> termVectors,
        ReadOnlySpan<double> termScales,
        ReadOnlySpan<double> rightSides)
    {
        LowRankPlusSparse.Validate(order, rows, columns, values, factor: default, scales: default);
        Require.Indices(termMatrices, rightSides.Length + 1);
        Require.Finite(termVectors);
        Require.Finite(termScales);
        Require.Length(matrices.Length, values.Length, nameof(matrices));
        Require.Indices(matrices, rightSides.Length + 1);
        var family = MatrixFamily.Of(
            order, rightSides.Length + 1, matrices, rows, columns, values, termMatrices, termVectors, termScales);
        return new(family, rightSides);
    }

    /// <summary>A map of F₀ to Fₘ, unscaled, for one solver.</summary>
    internal ConstraintMap CreateMap() => new(_matrices);

    private static MatrixFamily Collect(
        LowRankPlusSparse cost, IReadOnlyList<LowRankPlusSparse> constraints, ReadOnlySpan<double> rightSides)
    {
        ArgumentNullException.ThrowIfNull(cost);
        ArgumentNullException.ThrowIfNull(constraints);
        Require.Length(rightSides.Length, constraints.Count, nameof(rightSides));
        for (int k = 0; k < constraints.Count; k++)
        {
            if (constraints[k]?.Order != cost.Order)
            {
                throw new ArgumentException(
                    $"Element {k} is not a matrix of order {cost.Order}, as the cost is.", nameof(constraints));
            }
        }

        return MatrixFamily.Of([cost, .. constraints]);
    }
}
