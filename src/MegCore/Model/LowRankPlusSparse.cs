namespace MegCore;

/// <summary>A real square matrix S + U·diag(s)·Uᵀ with S sparse. It holds copies of its parts.</summary>
public sealed class LowRankPlusSparse
{
    /// <summary>Describes the matrix. Either part may be empty.</summary>
    /// <param name="order">n.</param>
    /// <param name="rows">The row of each entry of S, from 0.</param>
    /// <param name="columns">The column of each entry of S, from 0.</param>
    /// <param name="values">The entries of S, from both triangles. Repeated ones add up.</param>
    /// <param name="factor">U, n×r.</param>
    /// <param name="scales">s, of length r and of any sign.</param>
    public LowRankPlusSparse(
        int order,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlyBlock<double> factor = default,
        ReadOnlySpan<double> scales = default)
    {
        Validate(order, rows, columns, values, factor, scales);
        Order = order;
        (Rows, Columns, Values) = (rows.ToArray(), columns.ToArray(), values.ToArray());
        (Factor, Scales) = (factor.ToArray(), scales.ToArray());
    }

    /// <summary>n.</summary>
    public int Order { get; }

    internal int[] Rows { get; }

    internal int[] Columns { get; }

    internal double[] Values { get; }

    internal double[] Factor { get; }

    internal double[] Scales { get; }

    internal static void Validate(
        int order,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlyBlock<double> factor,
        ReadOnlySpan<double> scales)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        Require.Length(rows.Length, values.Length, nameof(rows));
        Require.Length(columns.Length, values.Length, nameof(columns));
        Require.Length(scales.Length, factor.Columns, nameof(scales));
        Require.Length(scales.IsEmpty ? order : factor.Rows, order, nameof(factor));
        Require.Indices(rows, order);
        Require.Indices(columns, order);
        Require.Finite(values);
        Require.Finite(scales);
        for (int row = 0; row < factor.Rows; row++)
        {
            Require.Finite(factor.Row(row), nameof(factor));
        }
    }
}
