using System.Numerics.Tensors;
using MegCore.Objectives.Losses;

namespace MegCore.Problems;

/// <summary>
/// A family, as of a generalised linear model: a loss, how values become its observations, and how an offset changes
/// those.
/// </summary>
internal sealed class Family
{
    // Huber's estimate of a mean then keeps 95% of the efficiency of least squares on normal noise.
    private const double ThresholdInDeviations = 1.345;

    // Even after centring, the square of such a value is in range.
    private const double LargestValue = 1e129;

    private readonly ILoss _loss;
    private readonly IPeers _peers;

    public Family(CompletionLoss kind, double? threshold, double[] values, IPeers peers)
    {
        _peers = peers;
        if (kind == CompletionLoss.Huber)
        {
            double median = Robust.Median(values, peers);
            Threshold =
                threshold ?? ThresholdInDeviations * Robust.PositiveDeviation(values.Select(y => y - median), peers);
        }
        else if (threshold is not null)
        {
            throw new ArgumentException("Only Huber's loss takes a threshold.", nameof(threshold));
        }

        (Kind, _loss) = (kind, CompletionObjective.CreateLoss(kind, Threshold ?? 1));
    }

    public CompletionLoss Kind { get; }

    public double? Threshold { get; }

    /// <summary>The largest second derivative of the loss.</summary>
    public double Curvature => CurvatureOf(Kind);

    public static double CurvatureOf(CompletionLoss kind) => kind == CompletionLoss.Logistic ? 0.25 : 1;

    /// <summary>Refuses the values of entries that could not join a fit. It does not allocate.</summary>
    public static void RequireValues(CompletionLoss kind, ReadOnlySpan<double> values, int count)
    {
        Require.Length(values.Length, kind == CompletionLoss.Implicit && values.IsEmpty ? 0 : count, nameof(values));
        for (int k = 0; k < values.Length; k++)
        {
            string? need = !(Math.Abs(values[k]) <= LargestValue) ? "it must be finite, and well below 1e130"
                : kind == CompletionLoss.Logistic && values[k] is not (1 or 0 or -1)
                    ? "the logistic loss needs 1, and 0 or -1"
                : kind == CompletionLoss.Implicit && values[k] < 0 ? "the implicit loss needs counts"
                : null;
            if (need is not null)
            {
                throw new ArgumentException($"Element {k} is {values[k]}, but {need}.", nameof(values));
            }
        }
    }

    /// <summary>±1 for each value, of which the negative ones may be written as 0 or as −1.</summary>
    public static double[] Outcomes(ReadOnlySpan<double> values, IPeers peers)
    {
        int other = values.IndexOfAnyExcept(1.0, peers.Any(values.Contains(-1.0)) ? -1.0 : 0.0);
        string entry = peers.Count == 1 ? $"entry {other + 1}" : "one";
        return other < 0
            ? Array.ConvertAll(values.ToArray(), value => value > 0 ? 1.0 : -1.0)
            : throw new ArgumentException(
                $"The logistic loss needs values of 0 and 1, or of -1 and 1, but {entry} is {values[other]}.",
                nameof(values));
    }

    public double[] Observe(Entries entries) => Kind switch
    {
        CompletionLoss.Logistic => Outcomes(entries.Values, _peers),
        CompletionLoss.Implicit => Confidence.Of(entries),
        _ => entries.Values,
    };

    /// <summary>Refuses what an objective would refuse.</summary>
    public void Validate(ReadOnlySpan<double> observations)
    {
        Require.Finite(observations);
        _loss.ScaleOf(observations);
    }

    /// <summary>The y′ for which loss(z, y′) = loss(z + offset, y).</summary>
    public double Shift(double observation, double offset) => Kind == CompletionLoss.Logistic
        ? observation * Math.Exp(observation > 0 ? -offset : offset)
        : observation - offset;

    /// <summary>The sum of the losses. Each z is replaced by the derivative there.</summary>
    public double Differentiate(Span<double> z, ReadOnlySpan<double> observations) =>
        _loss.Differentiate(z, observations);

    /// <summary>Shifts fresh observations by the one offset that suits them all, and returns it.</summary>
    public double Center(double[] observations)
    {
        if (Kind == CompletionLoss.Squared)
        {
            // The second pass removes the rounding of the first, so that equal values centre to exactly 0.
            return ShiftAll(observations, Mean(observations)) + ShiftAll(observations, Mean(observations));
        }

        if (Kind == CompletionLoss.Huber)
        {
            return ShiftAll(observations, Robust.Median(observations, _peers));
        }

        // The Haldane–Anscombe correction: half an outcome of each kind keeps the odds finite.
        double positives = _peers.Sum(observations.Count(outcome => outcome > 0));
        double negatives = _peers.Sum(observations.Length) - positives;
        return ShiftAll(observations, Math.Log((positives + 0.5) / (negatives + 0.5)));
    }

    private double Mean(double[] values) =>
        _peers.Sum(TensorPrimitives.Sum<double>(values)) / _peers.Sum(values.Length);

    private double ShiftAll(double[] observations, double offset)
    {
        foreach (ref double observation in observations.AsSpan())
        {
            observation = Shift(observation, offset);
        }

        return offset;
    }
}
