using System.Runtime.CompilerServices;

namespace MegCore;

/// <summary>Checks of a caller's arguments. They allocate only when they fail.</summary>
internal static class Require
{
    public static void Finite(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw new ArgumentException($"Element {i} is {values[i]}, not a finite number.", name);
            }
        }
    }

    public static void Length(int actual, int expected, string name)
    {
        if (actual != expected)
        {
            throw new ArgumentException($"There are {actual} elements where {expected} are needed.", name);
        }
    }

    public static void Indices(
        ReadOnlySpan<int> indices, int count, [CallerArgumentExpression(nameof(indices))] string name = "")
    {
        // The search would take the empty range from 0 to −1 for all numbers.
        int i = count > 0 || indices.IsEmpty ? indices.IndexOfAnyExceptInRange(0, count - 1) : 0;
        if (i >= 0)
        {
            throw new ArgumentException($"Element {i} is {indices[i]}, outside 0 to {count - 1}.", name);
        }
    }

    public static void PositiveAndFinite(double value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (!(value > 0 && double.IsFinite(value)))
        {
            throw new ArgumentOutOfRangeException(name, value, "The value must be positive and finite.");
        }
    }
}
