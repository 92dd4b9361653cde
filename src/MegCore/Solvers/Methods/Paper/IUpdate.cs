namespace MegCore.Solvers.Methods;

/// <summary>The map from X and a gradient to the next X, in which the paper's two algorithms differ.</summary>
internal interface IUpdate
{
    /// <summary>The number of vectors in every iterate.</summary>
    int Rank { get; }

    /// <summary>Turns the random X in place into a better X₀, if the algorithm knows one.</summary>
    void ImproveColdStart();

    /// <summary>Takes the current X as X₁, where every eigenvalue is at least <paramref name="floor"/>.</summary>
    void Adopt(double floor);

    /// <summary>The trace that a step moves however short it is.</summary>
    double MassMovedAnyway(long step);

    /// <summary>Puts the result of a step with the oracle's gradient in the trial.</summary>
    void Propose(long step, double stepSize);

    /// <summary>The last proposal is about to become the current X.</summary>
    void Commit();
}
