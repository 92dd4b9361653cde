namespace MegCore.Solvers.Methods;

/// <summary>A rule for moving a <see cref="Position{T}"/>. Whatever it does, the current X stays feasible.</summary>
internal interface IMethod
{
    /// <summary>The <see cref="RankPressure"/> from which a stall is due to the rank. Null if it can grow.</summary>
    double? PressureOfRankLimit { get; }

    /// <summary>
    /// 1 if each step surveys. Otherwise none does, and a solve concludes this often to see how it goes.
    /// </summary>
    int StepsPerSurvey { get; }

    /// <summary>The number of vectors to keep of a warm start that has this many with positive weight.</summary>
    int RankOfWarmStart(int rank);

    /// <summary>Begins anew from the X that has just been put in place. It does not call the objective.</summary>
    void Adopt();

    /// <summary>Moves to a starting point of the method's own choice, and surveys there.</summary>
    /// <returns>Whether it found one where f is finite.</returns>
    bool TryStartCold();

    /// <summary>Forgets the values of f seen so far, since f has changed.</summary>
    void ForgetValues();

    /// <summary>Moves to the next position, unless the deadline passes half way.</summary>
    bool TryStep();

    /// <summary>Puts the method's answer in place of the last iterate, where they differ, and surveys there.</summary>
    void Conclude();
}
