namespace MegCore.Methods;

/// <summary>η for the paper's algorithms: the user's schedule, or else found from the gradients.</summary>
internal sealed class StepSizes(Schedule? given, int order, bool isAveraged)
{
    // Until it first overshoots, η grows by this factor, up to where η·‖G‖ makes the step a plain eigenproblem.
    private const double Growth = 1.5, LongestReach = 1e4;

    private double _size;
    private bool _hasOvershot;
    private double _rootSumOfSquares;
    private WarmUp _warmUp = new();

    public bool IsGiven => given is not null;

    public static void RequireInRange(double exponent)
    {
        if (!(exponent < 1e100))
        {
            throw new ObjectiveException("The step size times the gradient overflows. Lower the step size.");
        }
    }

    public void Restart() => (_size, _hasOvershot, _rootSumOfSquares, _warmUp) = (0, false, 0, new());

    /// <summary>For a full gradient of this norm. It starts at 1/‖G‖, and grows until it first overshoots.</summary>
    public double ForGradient(long step, double norm)
    {
        _size = _size == 0 ? 1 / (norm > 0 ? norm : 1)
            : _hasOvershot || _size * norm > LongestReach ? _size
            : Growth * _size;
        return given?.At(step) ?? _size;
    }

    public double Halve()
    {
        _hasOvershot = true;
        return _size /= 2;
    }

    /// <summary>
    /// For an estimate of this norm: AdaGrad-Norm, a multiple of 1/(G·√t), with G the root mean square norm so far.
    /// </summary>
    public double ForEstimate(long step, double norm, double value)
    {
        _rootSumOfSquares = double.Hypot(_rootSumOfSquares, norm);
        _warmUp.Observe(value);

        // An average removes the noise itself, and would carry the slow first iterates for ever.
        double share = isAveraged ? 1 : _warmUp.Value;
        return given?.At(step)
            ?? (2 * share * Math.Log(1 + order) / (_rootSumOfSquares > 0 ? _rootSumOfSquares : 1));
    }
}
