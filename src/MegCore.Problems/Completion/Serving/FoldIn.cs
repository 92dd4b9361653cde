using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>Fits one new row by a model's <see cref="RowRule"/>, without allocating.</summary>
internal sealed class FoldIn
{
    // A loss that is not a parabola is reweighted until a step is this share of the row.
    private const double Tolerance = 1e-7;
    private const int MaxSteps = 200;

    private readonly Baseline _baseline;
    private readonly RowRule _rule;
    private readonly LowRankMatrix _loadings;
    private readonly Ridge _ridge;
    private readonly double[] _row, _before, _gram, _counts;

    public FoldIn(CompletionModel model, RowRule rule)
    {
        (_baseline, _rule, _loadings) = (model.Baseline, rule, rule.Loadings ?? model.LowRank);
        (_ridge, _row, _before) = (new(_loadings.Rank), new double[_loadings.Rank], new double[_loadings.Rank]);

        // Under the implicit loss every cell is first taken for a zero.
        _gram = IsImplicit ? LowRankMatrix.Gram(_loadings.RightBlock) : [];
        _counts = new double[IsImplicit ? _loadings.ColumnCount : 0];
    }

    private bool IsImplicit => _rule.Loss.Kind == CompletionLoss.Implicit;

    /// <summary>Scores every column for a row with these entries. No values stand for a count of 1 each.</summary>
    public void Score(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, Span<double> scores)
    {
        double bias = _rule.HasBias ? FitBias(columns, values) : 0;
        Array.Clear(_row);
        for (int step = 0; step < MaxSteps && _row.Length > 0; step++)
        {
            _row.CopyTo(_before, 0);
            Reweight(columns, values, bias);
            if (_rule.Loss.IsQuadratic
                || TensorPrimitives.Distance<double>(_row, _before) <= Tolerance * Scalar.Norm<double>(_row))
            {
                break;
            }
        }

        _loadings.TimesRight(_row, scores);
        TensorPrimitives.Add(scores, _baseline.ColumnBiases, scores);
        TensorPrimitives.Add(scores, _baseline.Mean + bias, scores);
    }

    /// <summary>As in the baseline, the bias comes before the low-rank part and does not see it.</summary>
    private double FitBias(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        double bias = 0, penalty = Baseline.Regularization * Family.CurvatureOf(_rule.Loss.Kind);
        for (int step = 0; step < MaxSteps; step++)
        {
            (double weights, double pulls) = (penalty, -penalty * bias);
            for (int k = 0; k < columns.Length; k++)
            {
                (double weight, double pull) =
                    _rule.Loss.Majorize(values[k], _baseline[null, columns[k]] + bias, columns[k]);
                (weights, pulls) = (weights + weight, pulls + pull);
            }

            bias += pulls / weights;
            if (Math.Abs(pulls / weights) <= Tolerance * Math.Abs(bias))
            {
                break;
            }
        }

        return bias;
    }

    /// <summary>One step of iteratively reweighted least squares, which never raises the loss.</summary>
    private void Reweight(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double bias)
    {
        for (int k = 0; k < columns.Length && IsImplicit; k++)
        {
            _counts[columns[k]] += values.IsEmpty ? 1 : values[k];
        }

        _ridge.Begin(_gram);
        for (int k = 0; k < columns.Length; k++)
        {
            int column = columns[k];
            double value = IsImplicit ? TakeConfidence(column) : values[k];
            if (!IsImplicit || value > 0)
            {
                ReadOnlySpan<double> loading = _loadings.RightBlock.Row(column);
                double z = Scalar.Dot(loading, _row);
                (double weight, double pull) = _rule.Loss.Majorize(value, _baseline[null, column] + bias + z, column);
                _ridge.Add(loading, weight, (weight * z) + pull);
            }
        }

        _ridge.Solve(_rule.Shrinkage, _row);
    }

    /// <summary>A column's repeats add up at its first entry, and the others get 0.</summary>
    private double TakeConfidence(int column)
    {
        (double count, _counts[column]) = (_counts[column], 0);
        return Confidence.Of(count, _rule.MedianCount);
    }
}
