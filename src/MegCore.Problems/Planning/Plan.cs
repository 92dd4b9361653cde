using System.Numerics;

namespace MegCore.Problems;

/// <summary>
/// A convex problem that is ready to solve. An application that has something to choose first does so in
/// <see cref="Stages"/>, and derives from this to say what it chose.
/// </summary>
internal class Plan<T>(IObjective<T>? objective, TraceConstraint constraint)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>f. Among peers it is this one's term, and null if it has none.</summary>
    public virtual IObjective<T>? Objective => objective;

    public TraceConstraint Constraint => constraint;

    /// <summary>The X that the stages found, if any.</summary>
    public StoredMatrix<T>? Start { get; init; }

    /// <summary>Whether the stages ended early, so that a better choice may exist.</summary>
    public bool WasCutShort { get; init; }

    /// <summary>A solver at the warm start or else the plan's. The plan's comes before a provisional one.</summary>
    public Solver<T> Open(SolverOptions? options, IWarmStart<T>? warmStart = null)
    {
        var solver = new Solver<T>(Objective!, Constraint, options);
        try
        {
            (warmStart is { IsProvisional: false } ? warmStart : Start ?? warmStart)?.ApplyTo(solver);
            return solver;
        }
        catch
        {
            solver.Dispose();
            throw;
        }
    }
}

/// <summary>An X to start from.</summary>
internal interface IWarmStart<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Whether it is left over from another problem than the plan's, such as an interrupted stage.</summary>
    bool IsProvisional { get; }

    void ApplyTo(Solver<T> solver);
}
