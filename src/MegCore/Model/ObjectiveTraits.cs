namespace MegCore;

/// <summary>
/// Facts about an objective that help a solver to choose its steps. The built-in objectives state the same ones. A
/// wrong one can slow a solve, but the gap rests only on <see cref="IsHermitian"/>.
/// </summary>
public sealed record ObjectiveTraits
{
    /// <summary>Nothing is known.</summary>
    public static ObjectiveTraits None { get; } = new();

    /// <summary>Whether f(X) = ⟨C, X⟩ for a fixed C.</summary>
    public bool IsLinear { get; init; }

    /// <summary>Whether f rises to +∞ like a logarithm at some singular X, as a likelihood does.</summary>
    public bool IsBarrier { get; init; }

    /// <summary>Whether the gradient is Hermitian by construction, so that a solve need not check it.</summary>
    public bool IsHermitian { get; init; }

    /// <summary>
    /// Whether a product's time goes to reading the data, so that one with six vectors costs little more than one.
    /// </summary>
    public bool IsMemoryBound { get; init; }

    /// <summary>The height of Z, if f sees only Z and tr X in X = [[P, Z], [Z*, Q]].</summary>
    public int? BlockHeight { get; init; }

    /// <summary>The number of terms, if f is a sum over measurements, and otherwise 0.</summary>
    public double MeasurementCount { get; init; }

    /// <summary>The multiply-adds in a product of the gradient with one vector, roughly, or 0 if unknown.</summary>
    public double ProductCost { get; init; }

    internal void Validate(int order)
    {
        if (BlockHeight < 1 || BlockHeight >= order)
        {
            throw new ArgumentException($"The block's height is {BlockHeight}. It must be from 1 to {order - 1}.");
        }

        if (!(MeasurementCount >= 0 && ProductCost >= 0 && double.IsFinite(MeasurementCount + ProductCost)))
        {
            throw new ArgumentException("The measurement count and the product cost must be finite and not negative.");
        }
    }
}
