using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Objectives.Losses;

namespace MegCore.Problems;

/// <summary>A completed matrix: a baseline plus a low-rank part. It needs no solver, and serves many threads.</summary>
public sealed class CompletionModel
{
    /// <summary>Joins the two parts.</summary>
    /// <param name="baseline">The mean and the biases.</param>
    /// <param name="lowRank">Z.</param>
    /// <param name="loss">The loss that they were fitted under.</param>
    public CompletionModel(Baseline baseline, LowRankMatrix lowRank, CompletionLoss loss)
    {
        ArgumentNullException.ThrowIfNull(baseline);
        ArgumentNullException.ThrowIfNull(lowRank);
        Require.Length(baseline.RowBiases.Length, lowRank.RowCount, nameof(baseline));
        Require.Length(baseline.ColumnBiases.Length, lowRank.ColumnCount, nameof(baseline));
        (Baseline, LowRank, Loss) = (baseline, lowRank, loss);
    }

    /// <summary>The mean and the biases.</summary>
    public Baseline Baseline { get; }

    /// <summary>Z.</summary>
    public LowRankMatrix LowRank { get; }

    /// <summary>The loss that the model was fitted under.</summary>
    public CompletionLoss Loss { get; }

    /// <summary>The name of each row in the file that the model was loaded from, or else its number from 0.</summary>
    public IReadOnlyList<string> RowLabels => Rows.Labels;

    /// <summary>The same for the columns.</summary>
    public IReadOnlyList<string> ColumnLabels => Columns.Labels;

    internal LabelIndex Rows { get => field ??= LabelIndex.Numbering(LowRank.RowCount); init; }

    internal LabelIndex Columns { get => field ??= LabelIndex.Numbering(LowRank.ColumnCount); init; }

    /// <summary>Null if they are not known.</summary>
    internal Lazy<SeenCells>? Seen { get; init; }

    /// <summary>Null if it is not known.</summary>
    internal Lazy<RowRule>? Rule { get; init; }

    /// <summary>
    /// The value at one entry or, under the logistic loss, the probability of a 1. A row or column that the fit never
    /// saw is null, and the baseline answers alone. The implicit loss has none, so there the mean row stands in.
    /// </summary>
    public double Predict(int? row, int? column) => Link(Loss, Score(row, column));

    /// <summary>The columns with the highest predictions for a row, best first, whether it has them or not.</summary>
    /// <param name="row">The row, or null for one that the fit never saw.</param>
    /// <param name="count">How many are wanted.</param>
    /// <param name="except">Columns to leave out.</param>
    public int[] TopColumns(int? row, int count, IEnumerable<int>? except = null)
    {
        double[] scores = new double[LowRank.ColumnCount];
        Score(row, scores);
        foreach (int column in except?.Where(column => (uint)column < scores.Length) ?? [])
        {
            scores[column] = double.NegativeInfinity;
        }

        return TopScores.Of(scores, count);
    }

    /// <summary>
    /// The same among the columns that the row had no entry for in the fit. A <see cref="Recommender"/> does this
    /// without allocating, and for a new row too.
    /// </summary>
    public int[] Recommend(int? row, int count) => TopColumns(
        row, count, row is { } known ? Seen?.Value.ColumnsByRow.ElementAtOrDefault(known) : null);

    /// <summary>The row with this label, or null for one that the fit never saw.</summary>
    public int? FindRow(string label) => Rows.Find(label);

    /// <summary>The column with this label, or null for one that the fit never saw.</summary>
    public int? FindColumn(string label) => Columns.Find(label);

    /// <summary>
    /// The root mean square error on some entries or, under the logistic loss, the mean of −log(probability).
    /// </summary>
    public double ErrorOn(ReadOnlySpan<int?> rows, ReadOnlySpan<int?> columns, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfZero(values.Length);
        Require.Length(rows.Length, values.Length, nameof(rows));
        Require.Length(columns.Length, values.Length, nameof(columns));
        return ErrorOn(rows, columns, values, Peers.Alone);
    }

    /// <summary>The same over the entries of all peers.</summary>
    internal double ErrorOn(
        ReadOnlySpan<int?> rows, ReadOnlySpan<int?> columns, ReadOnlySpan<double> values, IPeers peers)
    {
        double count = peers.Sum(values.Length);
        double[] scores = new double[values.Length];
        for (int k = 0; k < scores.Length; k++)
        {
            scores[k] = Score(rows[k], columns[k]);
        }

        if (Loss == CompletionLoss.Logistic)
        {
            return peers.Sum(new LogisticLoss().Differentiate(scores, Family.Outcomes(values, peers))) / count;
        }

        TensorPrimitives.Subtract(scores, values, scores);
        return peers.Norm(Scalar.Norm<double>(scores)) / Math.Sqrt(count);
    }

    internal static double Link(CompletionLoss loss, double score) =>
        loss == CompletionLoss.Logistic ? 1 / (1 + Math.Exp(-score)) : score;

    /// <summary>The score of every column, without allocating after the first call.</summary>
    internal void Score(int? row, Span<double> scores)
    {
        if (row is { } known)
        {
            Require.Indices([known], LowRank.RowCount, nameof(row));
        }

        scores.Clear();
        if (row is not null || Loss == CompletionLoss.Implicit)
        {
            LowRank.TimesRight(LowRank.LeftRowOrMean(row), scores);
        }

        for (int column = 0; column < scores.Length; column++)
        {
            scores[column] += Baseline[row, column];
        }
    }

    private double Score(int? row, int? column) => Baseline[row, column] + (row, column) switch
    {
        ({ } i, { } j) => LowRank[i, j],
        (null, { } j) when Loss == CompletionLoss.Implicit =>
            Scalar.Dot(LowRank.LeftRowOrMean(null), LowRank.RightBlock.Row(j)),
        _ => 0,
    };
}
