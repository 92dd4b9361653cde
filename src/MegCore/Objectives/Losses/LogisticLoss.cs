using System.Numerics.Tensors;

namespace MegCore.Objectives.Losses;

/// <summary>
/// Σ log(1 + |y|·exp(−sign(y)·z)). The sign of y is the outcome, and |y| the odds against it at z = 0. So y = ±1 gives
/// the usual loss, and an offset in the logit needs no array of its own.
/// </summary>
internal sealed class LogisticLoss : ILoss
{
    private const int ChunkLength = 256;

    public double LowerBound => 0;

    public bool HasBoundedCurvature => true;

    /// <summary>The second derivative is |d|·(1 − |d|).</summary>
    public double MeanCurvature(ReadOnlySpan<double> derivatives) =>
        (TensorPrimitives.SumOfMagnitudes(derivatives) - TensorPrimitives.SumOfSquares(derivatives))
        / derivatives.Length;

    public double ScaleOf(ReadOnlySpan<double> observations)
    {
        double sum = 0;
        for (int i = 0; i < observations.Length; i++)
        {
            sum += observations[i] != 0
                ? Math.Log(1 + Math.Abs(observations[i]))
                : throw new ArgumentException($"Element {i} is 0, but an outcome needs a sign.", nameof(observations));
        }

        return sum;
    }

    public double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations)
    {
        Span<double> signs = stackalloc double[ChunkLength], scratch = stackalloc double[ChunkLength];
        double sum = 0;
        for (int first = 0; first < measurements.Length; first += ChunkLength)
        {
            int count = Math.Min(ChunkLength, measurements.Length - first);
            sum += Differentiate(
                measurements.Slice(first, count), observations.Slice(first, count), signs[..count], scratch[..count]);
        }

        return sum;
    }

    private static double Differentiate(Span<double> z, ReadOnlySpan<double> y, Span<double> signs, Span<double> terms)
    {
        // u = log|y| − sign(y)·z is the log of the odds against the outcome.
        Span<double> u = z;
        signs.Fill(1);
        TensorPrimitives.CopySign(signs, y, signs);
        TensorPrimitives.Negate(signs, signs);
        TensorPrimitives.Abs(y, terms);
        TensorPrimitives.Log(terms, terms);
        TensorPrimitives.MultiplyAdd(z, signs, terms, u);

        // log(1 + exp(u)) = max(u, 0) + log(1 + exp(−|u|)), which cannot overflow.
        TensorPrimitives.CopySign(u, -1, terms);
        TensorPrimitives.Exp(terms, terms);
        TensorPrimitives.LogP1(terms, terms);
        double sum = TensorPrimitives.Sum<double>(terms);

        // Its derivative is exp(min(u, 0) − log(1 + exp(−|u|))).
        foreach (ref double logOdds in u)
        {
            sum += double.MaxNative(logOdds, 0);
            logOdds = double.MinNative(logOdds, 0);
        }

        TensorPrimitives.Subtract(u, terms, u);
        TensorPrimitives.Exp(u, u);
        TensorPrimitives.Multiply(u, signs, z);
        return sum;
    }
}
