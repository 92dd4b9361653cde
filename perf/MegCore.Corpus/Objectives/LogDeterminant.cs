using System.Numerics.Tensors;

namespace MegCore.Corpus.Objectives;

/// <summary>f = ⟨S, X⟩ − log det X, the negative log-likelihood of a precision matrix X.</summary>
internal sealed class LogDeterminant(int order, double[] covariance) : DenseObjective(order)
{
    /// <summary>A pivot below this share of its diagonal entry is rounding, so X is singular.</summary>
    private const double LeastPivot = 1e-9;

    private readonly double[] _diagonal = new double[order];

    protected override double Evaluate(Span<double> x, Span<double> gradient)
    {
        int n = Order;
        double value = TensorPrimitives.Dot<double>(covariance, x);
        for (int k = 0; k < n; k++)
        {
            _diagonal[k] = x[(k * n) + k];
        }

        // Gauss–Jordan elimination, in place.
        for (int k = 0; k < n; k++)
        {
            Span<double> row = x.Slice(k * n, n);
            double pivot = row[k];
            if (pivot <= LeastPivot * _diagonal[k])
            {
                return double.PositiveInfinity;
            }

            value -= Math.Log(pivot);
            row[k] = 1;
            TensorPrimitives.Divide(row, pivot, row);
            for (int i = 0; i < n; i++)
            {
                if (i != k)
                {
                    Span<double> other = x.Slice(i * n, n);
                    (double factor, other[k]) = (other[k], 0);
                    TensorPrimitives.MultiplyAdd(row, -factor, other, other);
                }
            }
        }

        TensorPrimitives.Subtract(covariance, x, gradient);
        return value;
    }
}
