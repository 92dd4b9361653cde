namespace MegCore.Methods;

/// <summary>
/// The share of the full stochastic step that the noise allows. It starts small, and doubles after each block of steps
/// until the batches' values of f rise by more than chance. Then it goes back one doubling and stays.
/// </summary>
internal struct WarmUp()
{
    // A block is long enough for a mean and its error, and the first share is safe under nearly any noise.
    private const int BlockLength = 16;
    private const double FirstShare = 1.0 / 64;

    // The lowest mean of a block so far, plus three standard errors of the difference between two.
    private double _ceiling = double.PositiveInfinity;
    private double _mean, _deviations;
    private int _count, _highBlocks;
    private bool _isSettled;

    public double Value { get; private set; } = FirstShare;

    public void Observe(double value)
    {
        // Welford's update, on the root of the sum of squares so that no scale overflows.
        double difference = value - _mean;
        _mean += difference / ++_count;
        _deviations = double.Hypot(_deviations, difference * Math.Sqrt((_count - 1.0) / _count));
        if (_count < BlockLength)
        {
            return;
        }

        if (!_isSettled)
        {
            // One high block can be bad luck, so it is tried again.
            _highBlocks = _mean > _ceiling ? _highBlocks + 1 : 0;
            _isSettled = _highBlocks == 2 || (_highBlocks == 0 && Value == 1);
            Value = _highBlocks switch { 0 => Math.Min(1, 2 * Value), 1 => Value, _ => Value / 2 };
        }

        _ceiling = Math.Min(_ceiling, _mean + (3 * Math.Sqrt(2) * _deviations / BlockLength));
        (_mean, _deviations, _count) = (0, 0, 0);
    }
}
