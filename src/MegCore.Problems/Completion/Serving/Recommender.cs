using MegCore.Blas;

namespace MegCore.Problems;

/// <summary>
/// Answers for one row at a time without allocating, also for a row that the fit never saw. It serves one thread, and
/// any number of them can share a model.
/// </summary>
public sealed class Recommender
{
    internal const string NoRule = "This model does not say how a new row is fitted, since it was put together by hand "
        + "or its file has no 'shrinkage'. Solve again, with the file as a warm start.";

    private readonly CompletionModel _model;
    private readonly int[][]? _seen;
    private readonly FoldIn? _foldIn;
    private readonly TopScores _top;
    private readonly double[] _scores;

    /// <summary>Takes all the memory that it will need.</summary>
    public Recommender(CompletionModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        OpenBlas.EnsureLoaded();
        (_model, _seen) = (model, model.Seen?.Value.ColumnsByRow);
        (_top, _scores) = (new(model.LowRank.ColumnCount), new double[model.LowRank.ColumnCount]);
        _foldIn = model.Rule is { } rule ? new(model, rule.Value) : null;
        model.Score(null, _scores);
    }

    /// <summary>As <see cref="CompletionModel.Recommend"/>.</summary>
    /// <param name="row">The row, or null for one of which nothing is known.</param>
    /// <param name="best">It receives as many columns as it has room for, best first.</param>
    /// <param name="predictions">Unless it is empty, it receives their predictions, and is as long as best.</param>
    /// <returns>How many columns there are, which is fewer only if no more are left.</returns>
    public int Recommend(int? row, Span<int> best, Span<double> predictions = default)
    {
        _model.Score(row, _scores);
        foreach (int column in row is { } known ? _seen?[known] ?? [] : [])
        {
            _scores[column] = double.NegativeInfinity;
        }

        return Pick(best, predictions);
    }

    /// <summary>The same for a new row, which is fitted to its entries while the columns are held fixed.</summary>
    /// <param name="columns">The column of each entry. They are not recommended.</param>
    /// <param name="values">The value of each entry, as a <see cref="CompletionProblem"/> takes it.</param>
    /// <param name="best">It receives as many columns as it has room for, best first.</param>
    /// <param name="predictions">Unless it is empty, it receives their predictions, and is as long as best.</param>
    /// <returns>How many columns there are, which is fewer only if no more are left.</returns>
    /// <exception cref="InvalidOperationException">The model came from no fit, or from an older file.</exception>
    public int RecommendNewRow(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> values, Span<int> best, Span<double> predictions = default)
    {
        ScoreNew(columns, values);
        for (int k = 0; k < columns.Length; k++)
        {
            _scores[columns[k]] = IsSeen(values, k) ? double.NegativeInfinity : _scores[columns[k]];
        }

        return Pick(best, predictions);
    }

    /// <summary>Predicts every column of a new row, which is fitted as in <see cref="RecommendNewRow"/>.</summary>
    public void PredictNewRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, Span<double> predictions)
    {
        Require.Length(predictions.Length, _scores.Length, nameof(predictions));
        ScoreNew(columns, values);
        for (int column = 0; column < _scores.Length; column++)
        {
            predictions[column] = CompletionModel.Link(_model.Loss, _scores[column]);
        }
    }

    private bool IsSeen(ReadOnlySpan<double> values, int k) =>
        _model.Loss != CompletionLoss.Implicit || values.IsEmpty || values[k] > 0;

    private void ScoreNew(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Require.Indices(columns, _scores.Length);
        Family.RequireValues(_model.Loss, values, columns.Length);
        bool hasEntries = false;
        for (int k = 0; k < columns.Length; k++)
        {
            hasEntries |= IsSeen(values, k);
        }

        if (!hasEntries)
        {
            _model.Score(null, _scores);
            return;
        }

        (_foldIn ?? throw new InvalidOperationException(NoRule)).Score(columns, values, _scores);
    }

    private int Pick(Span<int> best, Span<double> predictions)
    {
        Require.Length(predictions.Length, predictions.IsEmpty ? 0 : best.Length, nameof(predictions));
        int count = _top.Pick(_scores, best);
        for (int place = 0; place < count && !predictions.IsEmpty; place++)
        {
            predictions[place] = CompletionModel.Link(_model.Loss, _scores[best[place]]);
        }

        return count;
    }
}
