using MegCore.Algebra;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore;

/// <summary>
/// Matrix completion: f = ½ Σ (Zᵢⱼ − yᵢⱼ)² over the observed entries, where X = [[P, Z], [Zᵀ, Q]]. With tr X = 2R
/// this is least squares over the matrices Z of nuclear norm at most R.
/// </summary>
public sealed class CompletionObjective : MeasuredObjective<double>
{
    /// <summary>Copies the observed entries. One that is listed twice counts twice.</summary>
    /// <param name="rowCount">The height of Z.</param>
    /// <param name="columnCount">The width of Z.</param>
    /// <param name="rows">The row of each entry, from 0.</param>
    /// <param name="columns">The column of each entry, from 0.</param>
    /// <param name="observations">The value of each entry.</param>
    public CompletionObjective(
        int rowCount,
        int columnCount,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> observations)
        : base(CreateMap(rowCount, columnCount, rows, columns), new SquaredLoss(), observations)
    {
    }

    private static EntryMap CreateMap(int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rowCount);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columnCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(columnCount, Array.MaxLength - rowCount);
        Require.Length(columns.Length, rows.Length, nameof(columns));
        Require.Indices(rows, rowCount);
        Require.Indices(columns, columnCount);

        int[] columnsOfX = new int[columns.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            columnsOfX[i] = rowCount + columns[i];
        }

        return new EntryMap(rowCount + columnCount, rows, columnsOfX);
    }
}
