using MegCore.Eigen;

namespace MegCore.Driver;

/// <summary>The work of one solve so far, and when that has earned the next attempt at a proof.</summary>
internal struct Effort
{
    /// <summary>A last proof gets at least this many, since no step follows that could make it easier.</summary>
    public const int ConcludingLanczosSteps = 4096;

    // Each failure doubles the Lanczos steps, as a spectrum with no gap in it needs long runs, and doubles the wait.
    private const int FirstLanczosSteps = 1024, LongestWait = 64;

    private double _wait;
    private int _failures;

    public int Steps { get; private set; }

    /// <summary>The passes over the data, which may be many or a fraction of one for each step.</summary>
    public double Passes { get; private set; }

    public readonly bool MayAttempt => _wait <= 0;

    public readonly int LanczosSteps =>
        (int)Math.Min(Lanczos<double>.MaxSteps, Math.ScaleB(FirstLanczosSteps, _failures));

    public void CountStep(double passes) =>
        (Steps, Passes, _wait) = (Steps + 1, Passes + passes, _wait - Math.Max(1, passes));

    public void CountFailure() => _wait = Math.Min(LongestWait, Math.ScaleB(1, ++_failures));
}
