namespace MegCore.Problems;

/// <summary>The fit to all entries under a bound R on the nuclear norm, given or chosen.</summary>
internal sealed class CompletionPlan(CompletionProblem problem, double radius, int threads)
    : Plan<double>(objective: null, CompletionProblem.NuclearNormAtMost(radius))
{
    /// <summary>It is built at first use, so that the search's own objective can be freed before.</summary>
    public override IObjective<double> Objective => problem.BuildObjective(threads);

    /// <summary>The problem in the units that it is solved in.</summary>
    public CompletionProblem Problem => problem;

    /// <summary>R.</summary>
    public double Radius => radius;

    /// <summary>If R was chosen: the radii tried, ascending from 0, and the validation loss of each.</summary>
    public (double[] Radii, double[] Losses)? Path { get; init; }

    public CompletionChoices Choices =>
        new(radius, problem.Centering, problem.Threshold, problem.Scales, WasCutShort, Path);

    /// <summary>What the user should know of the choice.</summary>
    public string[] Notes { get; init; } = [];
}
