using MegCore.Programs;

namespace MegCore;

/// <summary>
/// Maximise ⟨F₀, X⟩ subject to ⟨Fₖ, X⟩ = cₖ or lₖ ≤ ⟨Fₖ, X⟩ ≤ uₖ for k = 1 to m, and X ⪰ 0. It is immutable, so
/// solvers may share it.
/// </summary>
/// <remarks>
/// A dense block that is of rank one apart from its diagonal, to within a few units in the last place of each entry,
/// is held as its factor. Diagonal blocks need not be declared, as they are found from the entries.
/// </remarks>
public sealed class SemidefiniteProgram
{
    private readonly MatrixFamily _matrices;
    private readonly double[] _lowerSides, _upperSides, _norms;
    private readonly TraceIdentity? _identity;

    /// <summary>Describes the program. Only the symmetric part of each matrix counts.</summary>
    /// <param name="cost">F₀.</param>
    /// <param name="constraints">F₁ to Fₘ. There may be none.</param>
    /// <param name="rightSides">c₁ to cₘ.</param>
    public SemidefiniteProgram(
        LowRankPlusSparse cost, IReadOnlyList<LowRankPlusSparse> constraints, ReadOnlySpan<double> rightSides)
        : this(Collect(cost, constraints, rightSides), Finite(rightSides), rightSides)
    {
    }

    /// <summary>
    /// Describes a program whose constraints are ranges. One whose two sides are equal is an equation.
    /// </summary>
    /// <param name="cost">F₀.</param>
    /// <param name="constraints">F₁ to Fₘ. There may be none.</param>
    /// <param name="lowerSides">l₁ to lₘ, with −∞ for none.</param>
    /// <param name="upperSides">u₁ to uₘ, with +∞ for none.</param>
    public SemidefiniteProgram(
        LowRankPlusSparse cost, IReadOnlyList<LowRankPlusSparse> constraints, ReadOnlySpan<double> lowerSides,
        ReadOnlySpan<double> upperSides)
        : this(Collect(cost, constraints, lowerSides), lowerSides, upperSides)
    {
    }

    internal SemidefiniteProgram(
        MatrixFamily matrices, ReadOnlySpan<double> lowerSides, ReadOnlySpan<double> upperSides)
    {
        RequireRanges(lowerSides, upperSides);
        (_matrices, _lowerSides) = (matrices, lowerSides.ToArray());
        _upperSides = lowerSides.SequenceEqual(upperSides) ? _lowerSides : upperSides.ToArray();
        _norms = new FrobeniusNorm(matrices).OfEach();
        if (Array.FindIndex(_norms, norm => !double.IsFinite(norm)) is >= 0 and int k)
        {
            throw new ArgumentException($"The norm of matrix {k} overflows.");
        }

        // Only equations can fix anything.
        var ranges = Enumerable.Range(0, ConstraintCount).Where(k => !IsEquation(k)).ToDictionary(
            k => k + 1, _ => (MatrixEntry[])[]);
        MatrixFamily equations = ranges.Count == 0 ? matrices : matrices.With(ranges);
        double[] sides = ranges.Count == 0
            ? _lowerSides
            : [.. _lowerSides.Select((side, k) => IsEquation(k) ? side : 0)];
        _identity = TraceIdentity.Find(equations, _norms);
        FixedTrace = _identity?.TraceFor(sides);
        NullSpace = NullSpace.Find(equations, sides, _norms);
        FixedDiagonal = FixedDiagonal.Find(equations, sides);
    }

    /// <summary>n, the order of X.</summary>
    public int Order => _matrices.Order;

    /// <summary>m.</summary>
    public int ConstraintCount => _lowerSides.Length;

    /// <summary>
    /// tr X = cᵀ·y, if a combination Σ yₖ·Fₖ = I of the constraints was found. If it is negative, no X is feasible.
    /// </summary>
    public double? FixedTrace { get; }

    internal MatrixFamily Matrices => _matrices;

    internal ReadOnlySpan<double> LowerSides => _lowerSides;

    internal ReadOnlySpan<double> UpperSides => _upperSides;

    /// <summary>The y of <see cref="FixedTrace"/>, one element for each constraint, or empty.</summary>
    internal ReadOnlySpan<double> TraceCombination => _identity?.Combination;

    /// <summary>An upper bound on ‖Σ yₖ·Fₖ − I‖₂.</summary>
    internal double TraceDefect => _identity?.Defect ?? 0;

    /// <summary>The Frobenius norms of F₀ to Fₘ.</summary>
    internal ReadOnlySpan<double> Norms => _norms;

    internal NullSpace? NullSpace { get; }

    internal FixedDiagonal? FixedDiagonal { get; }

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
        ReadOnlySpan<double> rightSides) =>
        FromEntries(order, matrices, rows, columns, values, [], [], [], Finite(rightSides), rightSides);

    /// <summary>The same with a range for each constraint. An absent side is infinite.</summary>
    public static SemidefiniteProgram FromEntries(
        int order,
        ReadOnlySpan<int> matrices,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> lowerSides,
        ReadOnlySpan<double> upperSides) =>
        FromEntries(order, matrices, rows, columns, values, [], [], [], lowerSides, upperSides);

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
        ReadOnlySpan<double> lowerSides,
        ReadOnlySpan<double> upperSides)
    {
        int count = lowerSides.Length + 1;
        LowRankPlusSparse.Validate(order, rows, columns, values, factor: default, scales: default);
        Require.Indices(termMatrices, count);
        Require.Finite(termVectors);
        Require.Finite(termScales);
        Require.Length(matrices.Length, values.Length, nameof(matrices));
        Require.Indices(matrices, count);
        var family =
            MatrixFamily.Of(order, count, matrices, rows, columns, values, termMatrices, termVectors, termScales);
        return new(family, lowerSides, upperSides);
    }

    /// <summary>A map of F₀ to Fₘ, unscaled, for one solver.</summary>
    internal ConstraintMap CreateMap() => new(_matrices);

    internal bool IsEquation(int constraint) => _lowerSides[constraint] == _upperSides[constraint];

    /// <summary>The nearest value that a constraint allows.</summary>
    internal double Project(int constraint, double value) =>
        Math.Clamp(value, _lowerSides[constraint], _upperSides[constraint]);

    /// <summary>The side that a multiplier of this sign presses on.</summary>
    internal double SideFor(int constraint, double multiplier) =>
        multiplier > 0 ? _upperSides[constraint] : _lowerSides[constraint];

    /// <summary>The larger magnitude of a constraint's finite sides.</summary>
    internal double SizeOfSide(int constraint)
    {
        static double Size(double side) => double.IsFinite(side) ? Math.Abs(side) : 0;

        return Math.Max(Size(_lowerSides[constraint]), Size(_upperSides[constraint]));
    }

    /// <summary>The trace that the constraints fix, or else a bound on it, or none.</summary>
    internal TraceConstraint TraceWithin(double? bound) =>

        // A fixed trace that is not positive lies within every bound.
        FixedTrace is > 0 and double trace && !(trace > bound) ? TraceConstraint.EqualTo(trace)
        : bound is not null || FixedTrace is not null ? TraceConstraint.AtMost(bound ?? 1)
        : TraceConstraint.None;

    private static ReadOnlySpan<double> Finite(ReadOnlySpan<double> rightSides)
    {
        Require.Finite(rightSides);
        return rightSides;
    }

    private static void RequireRanges(ReadOnlySpan<double> lowerSides, ReadOnlySpan<double> upperSides)
    {
        Require.Length(upperSides.Length, lowerSides.Length, nameof(upperSides));
        for (int k = 0; k < lowerSides.Length; k++)
        {
            (double lower, double upper) = (lowerSides[k], upperSides[k]);
            if (!(lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity))
            {
                throw new ArgumentException(
                    $"No number lies between the sides of constraint {k}, {lower} and {upper}.");
            }
        }
    }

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
