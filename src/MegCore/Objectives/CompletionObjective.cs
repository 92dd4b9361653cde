using System.Numerics.Tensors;
using MegCore.Memory;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore;

/// <summary>
/// Matrix completion: f = Σ loss(Zᵢⱼ, yᵢⱼ) over the observed entries, where X = [[P, Z], [Zᵀ, Q]]. With tr X = 2R
/// this is a fit over the matrices Z of nuclear norm at most R.
/// </summary>
public sealed class CompletionObjective : MeasuredObjective<double>
{
    /// <summary>Copies the observed entries. One that is listed twice counts twice.</summary>
    /// <param name="rowCount">The height of Z.</param>
    /// <param name="columnCount">The width of Z.</param>
    /// <param name="rows">The row of each entry, from 0.</param>
    /// <param name="columns">The column of each entry, from 0.</param>
    /// <param name="observations">
    /// The value of each entry. For the logistic loss it is the outcome s = ±1, or s·exp(−s·b) to add b to the logit.
    /// </param>
    /// <param name="loss">How Z is compared with them.</param>
    /// <param name="threshold">δ, for Huber's loss.</param>
    public CompletionObjective(
        int rowCount,
        int columnCount,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> observations,
        CompletionLoss loss = CompletionLoss.Squared,
        double threshold = 1)
        : this(rowCount, columnCount, rows, columns, observations, loss, threshold, Workers.CallingThread)
    {
    }

    /// <summary>The workers only sort the entries, and are not kept.</summary>
    internal CompletionObjective(
        int rowCount,
        int columnCount,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> observations,
        CompletionLoss loss,
        double threshold,
        Workers workers)
        : base(
            CreateMap(rowCount, columnCount, rows, columns, workers),
            CreateLoss(loss, threshold),
            observations,
            workers: workers)
    {
    }

    internal static ILoss CreateLoss(CompletionLoss loss, double threshold) => loss switch
    {
        CompletionLoss.Squared => new SquaredLoss(),
        CompletionLoss.Huber => new HuberLoss(threshold),
        CompletionLoss.Logistic => new LogisticLoss(),
        _ => throw new ArgumentOutOfRangeException(nameof(loss)),
    };

    internal static void Validate(int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rowCount);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columnCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(columnCount, Array.MaxLength - rowCount);
        Require.Length(columns.Length, rows.Length, nameof(columns));
        Require.Indices(rows, rowCount);
        Require.Indices(columns, columnCount);
        MemoryBudget.RequireOrder(rowCount + columnCount, "rows and columns");
    }

    internal static EntryMap CreateMap(
        int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Workers? workers = null)
    {
        Validate(rowCount, columnCount, rows, columns);
        int[] columnsOfX = HugePages.NewArray<int>(columns.Length);
        TensorPrimitives.Add(columns, rowCount, columnsOfX);
        return new EntryMap(rowCount + columnCount, rows, columnsOfX, workers: workers);
    }
}
