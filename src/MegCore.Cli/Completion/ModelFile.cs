using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Completion;

/// <summary>The arrays of a solution file that <c>complete</c> writes and <c>predict</c> reads.</summary>
/// <param name="Model">The completed matrix.</param>
/// <param name="Rows">The labels of its rows.</param>
/// <param name="Columns">The labels of its columns.</param>
internal sealed record ModelFile(CompletionModel Model, LabelIndex Rows, LabelIndex Columns)
{
    public const string RowIds = "row_ids", ColumnIds = "column_ids";

    private const string Left = "left", Right = "right", Loss = "loss";
    private const string Mean = "mean", RowBiases = "row_biases", ColumnBiases = "column_biases";

    public static void WriteFactors(NpzWriter file, LowRankMatrix matrix)
    {
        file.Write(Left, matrix.Left, matrix.RowCount, matrix.Rank);
        file.Write(Right, matrix.Right, matrix.ColumnCount, matrix.Rank);
    }

    public static void Write(NpzWriter file, CompletionModel model, ObservedEntries entries)
    {
        file.Write(RowIds, entries.RowLabels);
        file.Write(ColumnIds, entries.ColumnLabels);
        WriteFactors(file, model.LowRank);
        file.Write(Loss, OptionTypes.NameOf(model.Loss));
        file.Write(Mean, model.Baseline.Mean);
        file.Write(RowBiases, model.Baseline.RowBiases);
        file.Write(ColumnBiases, model.Baseline.ColumnBiases);
    }

    public static ModelFile Read(string path, NpzReader file)
    {
        SolutionFile.RequireKnownVersion(path, file);
        if (SolutionFile.IsCheckpoint(file))
        {
            throw new InputException(path, "this is a checkpoint; finish it with 'complete --warm-start' and --out");
        }

        if (!file.Contains(RowIds))
        {
            throw new InputException(path, $"there is no array '{RowIds}', so this is not from 'complete --out'");
        }

        (string[] rows, string[] columns) = (file.ReadStrings(RowIds).Values, file.ReadStrings(ColumnIds).Values);
        NpyArray<double> left = file.ReadReals(Left);
        int rank = left.Shape is [_, int width] ? width : 0;
        double[] Expect(string name, NpyArray<double> array, params int[] shape) => array.Shape.SequenceEqual(shape)
            ? array.Values
            : throw Blame.OnShape(path, name, array.Shape, $"({string.Join(", ", shape)}) is needed");
        double[] Shaped(string name, params int[] shape) => Expect(name, file.ReadReals(name), shape);

        var lowRank = new LowRankMatrix(
            new(Expect(Left, left, rows.Length, rank), rows.Length, rank),
            right: new(Shaped(Right, columns.Length, rank), columns.Length, rank));
        var baseline = new Baseline(
            Shaped(Mean)[0], Shaped(RowBiases, rows.Length), Shaped(ColumnBiases, columns.Length));
        return new(new(baseline, lowRank, ReadLoss(path, file)), new(rows), new(columns));
    }

    /// <summary>The columns that each row had in the data.</summary>
    public static ILookup<int, int> ReadObserved(NpzReader file) => file.ReadVector(ObservedCells.RowsArray)
        .Zip(file.ReadVector(ObservedCells.ColumnsArray))
        .ToLookup(entry => (int)entry.First, entry => (int)entry.Second);

    private static CompletionLoss ReadLoss(string path, NpzReader file)
    {
        string name = file.Contains(Loss) ? string.Concat(file.ReadStrings(Loss).Values) : "squared";
        return OptionTypes.Named<CompletionLoss>(name)
            ?? throw new InputException(path, $"array '{Loss}'", $"the loss '{name}' is unknown");
    }
}
