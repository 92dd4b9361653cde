namespace MegCore.Certificates;

/// <param name="Steps">The fewest steps without progress that make a stall.</param>
/// <param name="AnyFallCounts">Whether any fall of f above rounding is progress.</param>
internal readonly record struct Patience(int Steps, bool AnyFallCounts = false)
{
    /// <summary>A descent has stalled only when it can gain nothing in double precision.</summary>
    public static Patience ForDescent => new(Steps: 100, AnyFallCounts: true);

    /// <summary>Under the paper's tail f never ceases to fall, so a small fall is no progress.</summary>
    public static Patience UnderTail(int stepsPerEvaluation) => new(Math.Max(100, 20 * stepsPerEvaluation));
}

/// <summary>
/// Notices when a solve has gone long without progress. Each kind of progress can happen only finitely often.
/// </summary>
internal struct StallDetector(double value, Patience patience)
{
    // A gap must narrow to this share of the least so far.
    private const double Improvement = 0.9;

    // Until f nears its optimum the estimate may be far above what is left to gain.
    private const double SufficientFall = 0.01;

    private double _value = value;
    private double _estimate = double.PositiveInfinity;
    private double _provenGap = double.PositiveInfinity;
    private int _lastProgress;

    public readonly bool IsStalled(int iteration) =>
        iteration - _lastProgress > Math.Clamp(_lastProgress, patience.Steps, Math.Max(1000, 2 * patience.Steps));

    public void ObserveStep(int iteration, double value, double estimate, double noise)
    {
        bool hasNarrowed = estimate < Improvement * _estimate;
        double fall =
            patience.AnyFallCounts ? 0 : Math.Min((1 - Improvement) * estimate, SufficientFall * Math.Abs(_value));
        if (hasNarrowed || value < _value - fall - (10 * noise))
        {
            (_lastProgress, _value) = (iteration, Math.Min(_value, value));
            _estimate = hasNarrowed ? estimate : _estimate;
        }
    }

    /// <summary>A failed certificate shows that the estimates so far were too low, so they start again.</summary>
    public void ObserveCertificate(int iteration, double gap)
    {
        if (gap < Improvement * _provenGap)
        {
            (_lastProgress, _provenGap, _estimate) = (iteration, gap, double.PositiveInfinity);
        }
    }
}
