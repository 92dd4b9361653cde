namespace MegCore.Certificates;

/// <summary>
/// What an objective says of the move D between two points. If f is convex and G is its gradient, then
/// ⟨G₀, D⟩ ≤ f₁ − f₀ ≤ ⟨G₁, D⟩, however long the move and whatever kinks lie on the way.
/// </summary>
/// <param name="Start">f₀.</param>
/// <param name="Change">f₁ − f₀.</param>
/// <param name="Least">⟨G₀, D⟩.</param>
/// <param name="Most">⟨G₁, D⟩.</param>
/// <param name="ValueSize">The size of the terms that were rounded to get the values.</param>
/// <param name="SlopeSize">The same for the inner products.</param>
internal readonly record struct Secant(
    double Start, double Change, double Least, double Most, double ValueSize, double SlopeSize)
{
    /// <summary>The rounding that is taken for granted, which is a few units in single precision.</summary>
    public const double Rounding = 1e-6;

    // What is granted to values that show all their digits, and how many of their last places to any others.
    private const double FineRounding = 1e-13, Places = 16;

    // A gradient this close to the true one, as from half precision or from differences, makes as good a proof.
    private const double Inexactness = 0.01;

    /// <summary>How far the change lies outside its two limits, with no allowance.</summary>
    public double Error => Math.Max(0, Math.Max(Least - Change, Change - Most));

    /// <summary>
    /// The error that is taken for rounding. Values in single precision differ by a multiple of their last place, so a
    /// finer change shows that a large constant in f hides nothing.
    /// </summary>
    public double Allowance =>
        (Rounding * SlopeSize) + Math.Min(Rounding * ValueSize, (FineRounding * ValueSize) + (Places * LastPlace));

    public bool IsTooLow => IsBeyondRounding(Least - Change);

    public bool IsTooHigh => IsBeyondRounding(Change - Most);

    /// <summary>Whether the change is far from the middle of its limits, where a quadratic f would have it.</summary>
    public bool IsOffCentre => IsTooLow || IsTooHigh
        || IsBeyondRounding(Math.Abs(Change - ((Least + Most) / 2)) - (Math.Abs(Most - Least) / 8));

    /// <summary>The largest power of two that divides the change.</summary>
    private double LastPlace => Change == 0 ? double.PositiveInfinity : Math.ScaleB(
        1, Math.ILogB(Change) - 52 + (int)long.TrailingZeroCount(BitConverter.DoubleToInt64Bits(Change) | (1L << 52)));

    /// <summary>Whether a second look at the move saw the same, as it would not if f drifts or is random.</summary>
    public bool Repeats(Secant other) => Error / 16 >= Math.Abs(Start - other.Start) + Math.Abs(Change - other.Change)
        + Math.Abs(Least - other.Least) + Math.Abs(Most - other.Most);

    // A value that did not move at all was rounded more coarsely than the move.
    private bool IsBeyondRounding(double excess) =>
        Change != 0 && excess > Allowance + (Inexactness * Math.Abs(Change));
}
