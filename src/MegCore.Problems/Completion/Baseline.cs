using System.Numerics.Tensors;

namespace MegCore.Problems;

/// <summary>The part of a completed matrix that is not low-rank: mean + row bias + column bias.</summary>
public sealed class Baseline
{
    /// <summary>Each bias is shrunk as if it had this many more observations, all of them 0.</summary>
    internal const double Regularization = 5;

    // The sweeps end when one moves the biases this share as far as the first did. Z fits whatever they leave.
    private const double Tolerance = 1e-6;
    private const int MaxSweeps = 100;

    // So many slopes are still in the cache when they are added up.
    private const int SlopesAtOnce = 4096;

    private readonly double[] _rowBiases, _columnBiases;

    /// <summary>Copies a baseline that was fitted before.</summary>
    public Baseline(double mean, ReadOnlySpan<double> rowBiases, ReadOnlySpan<double> columnBiases) =>
        (Mean, _rowBiases, _columnBiases) = (mean, rowBiases.ToArray(), columnBiases.ToArray());

    /// <summary>Fits the baseline under the family's loss, and shifts the observations by it.</summary>
    internal Baseline(Entries observations, Family family, Centering centering, bool hasRowBiases = true)
    {
        (_rowBiases, _columnBiases) = (new double[observations.RowCount], new double[observations.ColumnCount]);
        Mean = centering == Centering.None ? 0 : family.Center(observations.Values);
        if (centering != Centering.Biases)
        {
            return;
        }

        // Backfitting: the rows and the columns in turn.
        double firstChange = 0;
        double[] slopes = new double[SlopesAtOnce];
        double[] rowCounts = observations.CountEach(observations.Rows, observations.RowCount);
        double[] columnCounts = observations.CountEach(observations.Columns, observations.ColumnCount);
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            double change =
                hasRowBiases ? Refit(_rowBiases, observations.Rows, rowCounts, observations, family, slopes) : 0;
            change += Refit(_columnBiases, observations.Columns, columnCounts, observations, family, slopes);
            firstChange = sweep == 0 ? change : firstChange;
            if (change <= Tolerance * firstChange)
            {
                break;
            }
        }
    }

    /// <summary>
    /// The mean of the observed values, or 0 if they were not centred. For Huber's loss it is their median, and for the
    /// logistic loss the log of their odds.
    /// </summary>
    public double Mean { get; }

    /// <summary>The bias of each row. All are 0 unless the centring is <see cref="Centering.Biases"/>.</summary>
    public ReadOnlySpan<double> RowBiases => _rowBiases;

    /// <summary>The bias of each column.</summary>
    public ReadOnlySpan<double> ColumnBiases => _columnBiases;

    /// <summary>The baseline's value at one entry. An unknown row or column is null, and has no bias.</summary>
    public double this[int? row, int? column] =>
        Mean + (row is { } i ? _rowBiases[i] : 0) + (column is { } j ? _columnBiases[j] : 0);

    /// <summary>
    /// Moves one side's biases to the minimum of a parabola above the loss, which for least squares is the loss itself.
    /// It shifts the observations to match, and returns the largest change.
    /// </summary>
    private static double Refit(
        double[] biases, int[] indices, double[] counts, Entries entries, Family family, double[] slopes)
    {
        double[] observations = entries.Values;
        double[] changes = new double[biases.Length];
        for (int first = 0, count; first < indices.Length; first += count)
        {
            count = Math.Min(slopes.Length, indices.Length - first);
            Array.Clear(slopes, 0, count);
            family.Differentiate(slopes.AsSpan(0, count), observations.AsSpan(first, count));
            for (int k = 0; k < count; k++)
            {
                changes[indices[first + k]] -= slopes[k] / family.Curvature;
            }
        }

        entries.Peers.Sum(changes);
        for (int i = 0; i < biases.Length; i++)
        {
            changes[i] = (changes[i] - (Regularization * biases[i])) / (counts[i] + Regularization);
            biases[i] += changes[i];
        }

        for (int k = 0; k < indices.Length; k++)
        {
            observations[k] = family.Shift(observations[k], changes[indices[k]]);
        }

        return Math.Abs(TensorPrimitives.MaxMagnitude<double>(changes));
    }
}
