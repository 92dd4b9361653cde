using MegCore.Formats;

namespace MegCore.Problems;

/// <summary>The answer to a <see cref="CompletionProblem"/>. It never changes, and serves many threads.</summary>
public sealed class CompletionFit
{
    internal CompletionFit(CompletionPlan plan, FactoredMatrix<double> solution, SolveResult result, string[] notes)
        : this(plan.Problem.ModelOf(solution), plan.Choices, new(solution), result, [.. notes, .. plan.Notes])
    {
    }

    internal CompletionFit(
        CompletionModel model, CompletionChoices choices, StoredMatrix<double> solution, SolveResult result,
        string[] notes) => (Model, Choices, Solution, Result, Notes) = (model, choices, solution, result, notes);

    /// <summary>The completed matrix.</summary>
    public CompletionModel Model { get; }

    /// <summary>The bound on the nuclear norm, given or chosen.</summary>
    public double NuclearNorm => Choices.Radius;

    /// <summary>The status and the proven gap of the fit to all entries under that bound.</summary>
    public SolveResult Result { get; }

    /// <summary>Whether a limit or the cancellation ended the search for the bound.</summary>
    public bool WasCutShort => Choices.WasCutShort;

    /// <summary>If the columns were scaled, the units of the bound and the result, but not the model.</summary>
    public ColumnScales? Scales => Choices.Scales;

    /// <summary>One-line remarks for the user on what was guessed about the data.</summary>
    public IReadOnlyList<string> Notes { get; }

    internal CompletionChoices Choices { get; }

    internal StoredMatrix<double> Solution { get; }

    /// <summary>
    /// Reads a solution file from C#, C, Python or <c>complete --out</c>. It holds no notes, steps or time.
    /// </summary>
    /// <exception cref="InputException">The file is unreadable, damaged, or not that of a completion.</exception>
    public static CompletionFit Load(string path)
    {
        using NpzReader file = NpzReader.Open(path);
        return CompletionFile.ReadFit(file);
    }

    /// <summary>Writes a solution file, which replaces an earlier one whole or not at all.</summary>
    /// <param name="path">By custom it ends in .npz.</param>
    /// <param name="rowLabels">A different name for each row. By default they are the model's.</param>
    /// <param name="columnLabels">The same for the columns.</param>
    /// <exception cref="InputException">No file can be made there.</exception>
    /// <exception cref="IOException">The disk is full, say.</exception>
    public void Save(string path, IReadOnlyList<string>? rowLabels = null, IReadOnlyList<string>? columnLabels = null)
    {
        (rowLabels, columnLabels) = (rowLabels ?? Model.RowLabels, columnLabels ?? Model.ColumnLabels);
        RequireLabels(rowLabels, Model.LowRank.RowCount, nameof(rowLabels));
        RequireLabels(columnLabels, Model.LowRank.ColumnCount, nameof(columnLabels));
        AtomicFile.Create(path).Write(stream => CompletionFile.Write(stream, this, rowLabels, columnLabels));
    }

    private static void RequireLabels(IReadOnlyList<string> labels, int count, string name)
    {
        Require.Length(labels.Count, count, name);
        HashSet<string> earlier = [];
        foreach (string label in labels.Where(label => label is null || !earlier.Add(label)))
        {
            throw new ArgumentException(label is null ? "A label is null." : $"The label '{label}' repeats.", name);
        }
    }
}
