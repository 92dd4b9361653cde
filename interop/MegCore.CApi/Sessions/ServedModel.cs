using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>A completion's model, with the room in which one handle answers from it.</summary>
/// <param name="model">The completed matrix.</param>
/// <param name="fit">What it came from, if a solve has proven that.</param>
internal sealed class ServedModel(CompletionModel model, CompletionFit? fit)
{
    private Recommender? _recommender;

    public CompletionModel Model => model;

    public CompletionFit Fit =>
        fit ?? throw new AbiException(Error.NoAnswer, "Only the answer of a solve can be saved.");

    private Recommender Recommender => _recommender ??= new(model);

    /// <summary>The same model for another handle, with its room taken at once.</summary>
    public ServedModel Share() => new(model, fit) { _recommender = new(model) };

    public static void RequireIndices(ReadOnlySpan<int> indices, int count, string name)
    {
        if (indices.IndexOfAnyExceptInRange(-1, count - 1) is >= 0 and int k)
        {
            throw new ArgumentException($"Element {k} of '{name}' is {indices[k]}, outside -1 to {count - 1}.");
        }
    }

    public bool TryRead(ReadOnlySpan<char> name, Readout output) =>
        output.Baseline(name, model.Baseline) || output.Factors(name, model.LowRank);

    public void Recommend(int row, Span<int> best, Span<double> predictions) =>
        Pad(Recommender.Recommend(row == -1 ? null : row, best, predictions), best, predictions);

    public void RecommendNew(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> values, Span<int> best, Span<double> predictions)
    {
        RequireRule();
        Pad(Recommender.RecommendNewRow(columns, values, best, predictions), best, predictions);
    }

    public void PredictNew(ReadOnlySpan<double> cells, Span<double> predictions)
    {
        RequireRule();
        int width = model.LowRank.ColumnCount;
        (int[] columns, double[] values) = (new int[width], new double[width]);
        for (int first = 0; first < cells.Length; first += width)
        {
            int count = 0;
            for (int column = 0; column < width; column++)
            {
                (columns[count], values[count]) = (column, cells[first + column]);
                count += double.IsNaN(values[count]) ? 0 : 1;
            }

            Recommender.PredictNewRow(
                columns.AsSpan(0, count), values.AsSpan(0, count), predictions.Slice(first, width));
        }
    }

    private static void Pad(int count, Span<int> best, Span<double> predictions)
    {
        best[count..].Fill(-1);
        predictions[Math.Min(count, predictions.Length)..].Fill(double.NaN);
    }

    private void RequireRule()
    {
        if (model.Rule is null)
        {
            throw new ArgumentException(Recommender.NoRule);
        }
    }
}
