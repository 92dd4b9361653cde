using MegCore.Formats;
using static MegCore.Problems.SolutionFile;

namespace MegCore.Problems;

/// <summary>The arrays that a completion adds to the solution file.</summary>
internal static class CompletionFile
{
    public const string RowIds = "row_ids", ColumnIds = "column_ids";
    public const string ObservedRows = "observed_rows", ObservedColumns = "observed_columns";

    private const string Loss = "loss", Mean = "mean", RowBiases = "row_biases", ColumnBiases = "column_biases";
    private const string Center = "center", Delta = "delta", NuclearNorm = "nuclear_norm", CutShort = "cut_short";
    private const string Shrinkage = "shrinkage", Loadings = "loadings", MedianCount = "median_count";
    private const string Radii = "path_radii", Losses = "path_losses", Scales = "column_scales";

    /// <summary>A whole solution file.</summary>
    public static void Write(
        Stream stream, CompletionFit fit, IReadOnlyList<string> rows, IReadOnlyList<string> columns)
    {
        using var file = new NpzWriter(stream);
        WritePoint(file, fit.Solution.View, CompletionProblem.NuclearNormAtMost(fit.NuclearNorm));
        WriteVerdict(file, Spelling.Of(fit.Result.Status), fit.Result.Objective, fit.Result.Gap);
        WriteModel(file, fit.Model, rows, columns);
        WriteChoices(file, fit.Choices);
        WriteRule(file, fit.Model.Rule?.Value);
        if (fit.Model.Seen?.Value is { } seen)
        {
            file.WriteIndices(ObservedRows, seen.Rows);
            file.WriteIndices(ObservedColumns, seen.Columns);
        }
    }

    public static void WriteModel(
        NpzWriter file, CompletionModel model, IReadOnlyList<string> rows, IReadOnlyList<string> columns)
    {
        file.Write(RowIds, rows);
        file.Write(ColumnIds, columns);
        WriteFactors(file, model.LowRank);
        file.Write(Loss, Spelling.Of(model.Loss));
        file.Write(Mean, model.Baseline.Mean);
        file.Write(RowBiases, model.Baseline.RowBiases);
        file.Write(ColumnBiases, model.Baseline.ColumnBiases);
    }

    public static void WriteChoices(NpzWriter file, CompletionChoices choices)
    {
        file.Write(Center, Spelling.Of(choices.Centering));
        file.Write(NuclearNorm, choices.Radius);
        file.Write(CutShort, choices.WasCutShort);
        WriteScales(file, choices.Scales);
        if (choices.Threshold is { } delta)
        {
            file.Write(Delta, delta);
        }

        if (choices.Path is var (radii, losses))
        {
            file.Write(Radii, radii);
            file.Write(Losses, losses);
        }
    }

    /// <summary>What the choices do not already say.</summary>
    public static void WriteRule(NpzWriter file, RowRule? rule)
    {
        if (rule is null)
        {
            return;
        }

        file.Write(Shrinkage, rule.Shrinkage);
        if (rule.Loadings is { } loadings)
        {
            file.Write(Loadings, loadings.Right, loadings.ColumnCount, loadings.Rank);
        }

        if (rule.Loss.Kind == CompletionLoss.Implicit)
        {
            file.Write(MedianCount, rule.MedianCount);
        }
    }

    /// <summary>The model alone, for which the file needs no X.</summary>
    /// <param name="file">A solution file.</param>
    /// <param name="needsSeen">Whether to read which cells were fitted.</param>
    public static CompletionModel ReadModel(NpzReader file, bool needsSeen)
    {
        RequireKnownVersion(file);
        if (IsCheckpoint(file) || !file.Contains(RowIds))
        {
            throw new InputException(file.Path, IsCheckpoint(file)
                ? "this is a checkpoint; finish it with 'complete --warm-start' and --out"
                : $"there is no array '{RowIds}', so this is not from 'complete --out'");
        }

        (string[] rows, string[] columns) = (file.ReadStrings(RowIds).Values, file.ReadStrings(ColumnIds).Values);
        ReadOnlyBlock<double> left = file.ReadRows("left", rows.Length);
        var right = new ReadOnlyBlock<double>(
            file.ReadShaped("right", columns.Length, left.Columns), columns.Length, left.Columns);
        var baseline = new Baseline(
            file.ReadShaped(Mean)[0],
            file.ReadShaped(RowBiases, rows.Length),
            file.ReadShaped(ColumnBiases, columns.Length));
        CompletionLoss loss = file.ReadChoice<CompletionLoss>(Loss) ?? CompletionLoss.Squared;
        return new(baseline, new(left, right), loss)
        {
            Rows = new(rows),
            Columns = new(columns),
            Seen = needsSeen ? new(ReadSeen(file, rows.Length, columns.Length)) : null,
            Rule = file.Contains(Shrinkage) ? new(ReadRule(file, loss, columns.Length)) : null,
        };
    }

    public static CompletionFit ReadFit(NpzReader file)
    {
        CompletionModel model = ReadModel(file, file.Contains(ObservedRows));
        int width = model.LowRank.ColumnCount, order = model.LowRank.RowCount + width;
        ReadOnlyBlock<double> vectors = file.ReadRows(VectorsArray, order);
        double[] weights = vectors.Columns <= order
            ? file.ReadShaped(WeightsArray, vectors.Columns)
            : throw file.Refuse(VectorsArray, "there are more columns than rows");
        var result = new SolveResult
        {
            Status = file.ReadChoice<SolveStatus>(StatusArray) ?? throw file.Refuse(StatusArray, "it is missing"),
            Objective = file.ReadShaped("objective")[0],
            Gap = file.ReadBound("gap"),
            Rank = weights.Length,
        };
        var choices = new CompletionChoices(
            file.ReadPositive(NuclearNorm),
            file.ReadChoice<Centering>(Center) ?? Centering.Biases,
            ReadThreshold(file, model.Loss),
            ReadScales(file, width),
            file.Contains(CutShort) && file.ReadShaped(CutShort) is not [0],
            file.Contains(Radii) ? (file.ReadVector(Radii), file.ReadVector(Losses)) : null);
        StoredMatrix<double> x = new(order, vectors.ToArray(), weights) { Tail = file.ReadShaped("tail")[0] };
        return new(model, choices, x, result, notes: []);
    }

    private static SeenCells ReadSeen(NpzReader file, int height, int width)
    {
        int[] rows = file.ReadIndices(ObservedRows, height), columns = file.ReadIndices(ObservedColumns, width);
        return rows.Length == columns.Length
            ? new(height, rows, columns)
            : throw file.Refuse(ObservedColumns, $"there are {columns.Length} of them, but {rows.Length} rows");
    }

    private static RowRule ReadRule(NpzReader file, CompletionLoss loss, int width) => new(
        new(loss, ReadThreshold(file, loss) ?? 1, ReadScales(file, width)),
        file.ReadChoice<Centering>(Center) ?? Centering.Biases,
        file.ReadPositive(Shrinkage))
    {
        Loadings = file.Contains(Loadings) ? LowRankMatrix.OfColumns(file.ReadRows(Loadings, width)) : null,
        MedianCount = loss == CompletionLoss.Implicit ? file.ReadPositive(MedianCount) : 1,
    };

    private static double? ReadThreshold(NpzReader file, CompletionLoss loss) =>
        loss == CompletionLoss.Huber ? file.ReadPositive(Delta) : null;

    private static ColumnScales? ReadScales(NpzReader file, int width) => !file.Contains(Scales) ? null
        : file.ReadShaped(Scales, width) is var scales && Array.TrueForAll(scales, scale => scale > 0)
            ? new(file.ReadShaped("column_centers", width), scales)
            : throw file.Refuse(Scales, "each must be positive");
}
