using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>What a command hands to the solver, and how it saves the answer in the user's terms.</summary>
internal sealed record Problem(
    IObjective<double> Objective,
    TraceConstraint Constraint,
    Action<NpzWriter, FactoredMatrix<double>>? SaveOwnArrays = null);

/// <summary>The labels of consecutive rows of V, and the array of the solution file that holds them.</summary>
internal sealed record LabelledRows(string ArrayName, string[] Labels);
