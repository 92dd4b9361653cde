namespace MegCore.Solvers.Methods;

/// <summary>A rule for moving a <see cref="Position{T}"/>. Whatever it does, the current X stays feasible.</summary>
internal interface IMethod
{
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

    /// <summary>Forgets the values of f seen so far, since f may have changed, and more if it surely has.</summary>
    void ForgetValues(bool hasChanged);

    /// <summary>At a surveyed X that is not optimal: whether more steps are useless without a higher rank.</summary>
    bool IsHeldBackByRank(bool isStalled);

    /// <summary>Moves to the next position, unless the deadline passes half way.</summary>
    bool TryStep();

    /// <summary>Puts the method's answer in place of the last iterate, where they differ, and surveys there.</summary>
    void Conclude();
}
