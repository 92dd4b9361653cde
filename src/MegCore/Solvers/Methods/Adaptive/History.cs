using System.Numerics;
using System.Numerics.Tensors;

namespace MegCore.Solvers.Methods;

/// <summary>
/// What a non-monotone search must remember: the recent values of f, and the best X that it has left.
/// </summary>
internal sealed class History<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    private readonly double[] _values = new double[10];
    private readonly Iterate<T> _best = new(position.Work);
    private long _count;
    private bool _hasBest;

    /// <summary>The highest recent value. A step must end below it.</summary>
    public double Ceiling => TensorPrimitives.Max<double>(_values.AsSpan(0, (int)Math.Min(_count, _values.Length)));

    public void Clear() => (_count, _hasBest) = (0, false);

    public void Record() => _values[_count++ % _values.Length] = position.Current.Value;

    /// <summary>Copies the current X if it is the best so far and the trial is about to climb from it.</summary>
    public void KeepIfBest()
    {
        double value = position.Current.Value;
        if (position.Trial.Value > value + position.Noise && !(_hasBest && _best.Value <= value))
        {
            _best.CopyFrom(position.Current);
            _hasBest = true;
        }
    }

    /// <summary>It costs as much as a step, so it is left out once the deadline has passed.</summary>
    public void ReturnToBest()
    {
        if (_hasBest && _best.Value < position.Current.Value - position.Noise && !position.Work.Deadline.HasPassed)
        {
            position.Current.CopyFrom(_best);
            position.Refresh();
        }
    }
}
