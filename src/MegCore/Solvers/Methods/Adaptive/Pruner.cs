using System.Numerics;
using System.Numerics.Tensors;

namespace MegCore.Solvers.Methods;

/// <summary>
/// Where f falls to its lower bound, the gradient vanishes and no longer pushes spare components out of X. They then
/// hold up a solve for thousands of steps, so now and then those far below the rest are dropped.
/// </summary>
internal sealed class Pruner<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    private const int ShortestInterval = 32;

    // A weight counts as faint from where it is this share of the one before.
    private const double Cliff = 0.02;

    // With noise f levels off above its bound, and the faint components are needed. So f must fall to this share of
    // its distance from the bound at the start, or at the last pruning.
    private const double Fall = 0.1;

    private long _interval, _wait;
    private double? _lastGap;

    public void Restart() => (_interval, _wait, _lastGap) = (ShortestInterval, ShortestInterval, null);

    /// <summary>
    /// Once per step. If it is time, it evaluates X without them as the trial. f is usually higher there at first,
    /// since the other components had come to rely on them.
    /// </summary>
    public bool TryPropose()
    {
        (Iterate<T> x, Iterate<T> trial) = (position.Current, position.Trial);
        _lastGap ??= position.TrivialGap;
        bool isNearingBound = position.TrivialGap < Math.Min(position.UncappedEstimate, Fall * _lastGap.Value);
        if (--_wait > 0 || !isNearingBound || position.Oracle.Objective.IsBarrier
            || FindLastCliff(x.Weights) is not { } rank)
        {
            return false;
        }

        // Those that were needed grow back, and then get longer to show it.
        _wait = _interval *= 4;
        _lastGap = position.TrivialGap;
        trial.CopyFrom(x);
        trial.Reshape(rank, x.Width);
        TensorPrimitives.Multiply(trial.Weights, x.Trace / trial.Trace, trial.Weights);
        trial.Value = position.Oracle.Evaluate(trial.Matrix, trial.Block);
        if (double.IsInfinity(trial.Value))
        {
            position.Refresh();
            return false;
        }

        return true;
    }

    private static int? FindLastCliff(ReadOnlySpan<double> weights)
    {
        for (int rank = weights.Length - 1; rank > 0; rank--)
        {
            if (weights[rank] <= Cliff * weights[rank - 1])
            {
                return rank;
            }
        }

        return null;
    }
}
