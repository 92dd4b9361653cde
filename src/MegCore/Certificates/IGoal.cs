namespace MegCore.Certificates;

/// <summary>
/// What a solve must prove before it may end of its own accord. It reads the iterate and never changes it.
/// </summary>
internal interface IGoal
{
    /// <summary>The gap that the last attempt or conclusion proved.</summary>
    double Gap { get; }

    /// <summary>Whether the estimates suggest that a proof would succeed.</summary>
    bool IsInReach { get; }

    /// <summary>The estimated error over the tolerance. Above 1, the tolerance is surely not met.</summary>
    double Excess { get; }

    /// <summary>An f this near to its lower bound meets the tolerance.</summary>
    double Floor => 0;

    /// <summary>Whether the steps so far have stopped bringing the goal nearer.</summary>
    bool IsStalled(int iteration);

    /// <summary>Starts a solve.</summary>
    void Begin(double tolerance);

    /// <summary>Takes note of a new iterate.</summary>
    void Observe(int iteration);

    /// <summary>Tries to prove an outcome, and gives up early if that is hopeless.</summary>
    SolveStatus? Attempt(int iteration, int lanczosSteps);

    /// <summary>Proves what it can of the last X, which may be an outcome after all.</summary>
    SolveStatus? Conclude(int lanczosSteps);

    StepReport Report();
}
