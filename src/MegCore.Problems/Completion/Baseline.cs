using System.Numerics.Tensors;

namespace MegCore.Problems;

/// <summary>The part of a completed matrix that is not low-rank: mean + row bias + column bias.</summary>
public sealed class Baseline
{
    // Each bias is shrunk as if it had this many more observations, all of them 0.
    private const double Regularization = 5;
    private const int MaxSweeps = 100;

    private readonly double[] _rowBiases, _columnBiases;

    /// <summary>Fits the baseline and subtracts it from the values.</summary>
    internal Baseline(
        int rowCount,
        int columnCount,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        Span<double> values,
        Centering centering)
    {
        (_rowBiases, _columnBiases) = (new double[rowCount], new double[columnCount]);
        if (centering == Centering.None)
        {
            return;
        }

        // The second pass removes the rounding of the first, so that equal values centre to exactly 0.
        Mean = RemoveMean(values);
        Mean += RemoveMean(values);

        // Alternating least squares, until a sweep moves the biases a millionth as far as the first did.
        double firstChange = 0;
        for (int sweep = 0; centering == Centering.Biases && sweep < MaxSweeps; sweep++)
        {
            double change = Refit(_rowBiases, rows, values) + Refit(_columnBiases, columns, values);
            firstChange = sweep == 0 ? change : firstChange;
            if (change <= 1e-6 * firstChange)
            {
                break;
            }
        }
    }

    /// <summary>The mean of the observed values, or 0 if they were not centred.</summary>
    public double Mean { get; }

    /// <summary>The bias of each row. All are 0 unless the centring is <see cref="Centering.Biases"/>.</summary>
    public ReadOnlySpan<double> RowBiases => _rowBiases;

    /// <summary>The bias of each column.</summary>
    public ReadOnlySpan<double> ColumnBiases => _columnBiases;

    /// <summary>The baseline's value at one entry.</summary>
    public double this[int row, int column] => Mean + _rowBiases[row] + _columnBiases[column];

    private static double RemoveMean(Span<double> residuals)
    {
        double mean = TensorPrimitives.Sum<double>(residuals) / residuals.Length;
        TensorPrimitives.Subtract(residuals, mean, residuals);
        return mean;
    }

    /// <summary>
    /// Fits one side's biases with the other's held, updates the residuals, and returns the largest change.
    /// </summary>
    private static double Refit(double[] biases, ReadOnlySpan<int> indices, Span<double> residuals)
    {
        double[] changes = new double[biases.Length];
        int[] counts = new int[biases.Length];
        for (int k = 0; k < indices.Length; k++)
        {
            changes[indices[k]] += residuals[k];
            counts[indices[k]]++;
        }

        for (int i = 0; i < biases.Length; i++)
        {
            changes[i] = (changes[i] - (Regularization * biases[i])) / (counts[i] + Regularization);
            biases[i] += changes[i];
        }

        for (int k = 0; k < indices.Length; k++)
        {
            residuals[k] -= changes[indices[k]];
        }

        return Math.Abs(TensorPrimitives.MaxMagnitude<double>(changes));
    }
}
