namespace MegCore.Solvers.Methods;

/// <summary>A rule for moving a <see cref="Position{T}"/>. Whatever it does, the current X stays feasible.</summary>
internal interface IMethod
{
    /// <summary>Whether the rank has reached what the options or the memory allow.</summary>
    bool IsAtRankLimit { get; }

    /// <summary>The number of vectors to keep of a warm start that has this many with positive weight.</summary>
    int RankOfWarmStart(int rank);

    /// <summary>Begins anew from the X that has just been put in place. It does not call the objective.</summary>
    void Adopt();

    /// <summary>Moves to a starting point of the method's own choice, and surveys there.</summary>
    /// <returns>Whether it found one where f is finite.</returns>
    bool TryStartCold();

    /// <summary>Forgets the values of f seen so far, since f has changed.</summary>
    void ForgetValues();

    /// <summary>Moves from a surveyed position to the next, and surveys there.</summary>
    void Step();

    /// <summary>Goes back to an earlier X, if that is the better answer.</summary>
    void Conclude();
}
