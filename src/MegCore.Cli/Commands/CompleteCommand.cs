using System.CommandLine;
using MegCore.Cli.Completion;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Formats.Entries;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class CompleteCommand : ObjectiveCommand<CompleteCommand.Ratings, double>
{
    private readonly Option<double?> _nuclearNorm = OptionTypes.Positive(
        "--nuclear-norm", "R", "The bound on the sum of the low-rank part's singular values. Default: by validation.");

    private readonly Option<Centering?> _center = OptionTypes.Choice<Centering>(
        "--center", "What to subtract from the values first. Default: biases.");

    private readonly Option<CompletionLoss?> _loss = OptionTypes.Choice<CompletionLoss>(
        "--loss",
        "Default: squared. huber resists outliers, logistic is for values of 0 and 1, or -1 and 1, and implicit is for "
            + "clicks, plays and purchases.");

    private readonly Option<double?> _delta = OptionTypes.Positive(
        "--delta", "D", "The error at which Huber's loss turns linear. Default: from the spread of the values.");

    private readonly Option<string> _test = new("--test")
    {
        HelpName = "FILE",
        Description = "More entries in the same form, which are not fitted. The error on them is reported.",
    };

    private readonly Option<Layout?> _layout = OptionTypes.Choice<Layout>(
        "--layout", "Whether a line holds one entry (long) or a row of a table with gaps (wide). Default: by content.");

    private readonly Option<string> _filled = new("--filled")
    {
        HelpName = "FILE",
        Description = "Save the table with its gaps filled, and nothing else changed.",
    };

    private readonly ColumnOptions _columns = ColumnOptions.ForEntries();
    private readonly MatrixOptions _table = new();

    public CompleteCommand()
        : base(
            "complete",
            "Fill in a matrix from some of its entries, such as ratings, clicks or a table with gaps.",
            new("DATA") { Description = "A list of row, column and value, or a table with gaps." }) =>
        AddOptions(
        [
            _nuclearNorm, _center, _loss, _delta, _test, _filled, _layout, _columns.Row, _columns.Column,
            _columns.Value, .. _table.All,
        ]);

    protected override Option<string>[] OwnFiles => [_test, _filled];

    protected override bool CanShard => true;

    private static Figure CutShort =>
        new("cut_short", true, "", "(the search was cut short, so a larger one may predict better)");

    protected override Ratings Read(string path, ParseResult request)
    {
        string? filled = request.GetValue(_filled);
        var reading = new CompletionRequest(_columns.From(request), _table.From(request))
        {
            Layout = request.GetValue(_layout),
            WantsTable = filled is not null,
            ListsEvents = request.GetValue(_loss) == CompletionLoss.Implicit,
        };
        if (FindConflict(request, reading) is { } conflict)
        {
            throw new UsageException(conflict);
        }

        AtomicFile? target = filled is not null && Cluster.IsLeader ? AtomicFile.Create(filled, path) : null;
        var input = CompletionInput.Read(path, reading with { KeepsText = target is not null }, Cluster.ShareOf(path));
        Output.PrintNotes(input.Entries.Notes);
        if (filled is not null && input.Table is null && Cluster.Peers.Count > 1)
        {
            throw new UsageException("Under --mpi no process holds a whole list, so --filled needs a wide table.");
        }

        if (target is not null && input.HasOnlyCells && reading.Edges.SkippedColumns.Count > 0)
        {
            throw new UsageException("--filled can carry skipped columns through only from a text file.");
        }

        // A list's test entries are a list too. Those of a table may take either form.
        reading = input.Table is null ? reading with { Layout = Layout.Long } : reading with { YieldsToNames = true };
        reading = reading with { WantsTable = false };
        return new(
            input.Entries,
            input.Table is not null,
            request.GetValue(_test) is { } test
                ? CompletionInput.Read(test, reading, Cluster.ShareOf(test)).Entries
                : null,
            target is null ? null : new(filled!, target, input));
    }

    protected override Problem<double> SetUp(Ratings input, Session session)
    {
        (ParseResult request, ObservedEntries entries) = (session.Request, input.Training);
        double? radius = request.GetValue(_nuclearNorm);
        (CompletionProblem problem, string[] notes) = new CompletionProblem(
            new(entries.RowLabels.Length, entries.ColumnLabels.Length, entries.Rows, entries.Columns, entries.Values)
            {
                Peers = Cluster.Peers,
            },
            request.GetValue(_center) ?? Centering.Biases,
            request.GetValue(_loss) ?? CompletionLoss.Squared,
            request.GetValue(_delta))
        {
            Scaling = request.GetValue(_table.Scale),
            IsTable = input.IsTable,
        }.Pose(radius);
        Output.PrintNotes(notes);
        TestSet? test = input.Test is null
            ? null
            : new(request.GetRequiredValue(_test), input.Test, entries, problem);
        var observed = new ObservedCells(entries, Cluster.Peers);
        Func<FactoredMatrix<double>, RowRule> ruleAt = Cluster.Peers.RegisterAtPoint(problem.RuleAt);
        CompletionPlan plan = session.Run(solve => problem.Plan(radius, solve));
        Output.PrintNotes(plan.Notes);
        Garbage.Release();
        string origin = plan.Path is null ? "" : " (by validation)";
        CompletionModel? model = null;
        CompletionModel ModelOf(FactoredMatrix<double> solution) => model ??= problem.ModelOf(solution);
        return new(plan)
        {
            Describe = solution =>
            [
                new("nuclear_norm", plan.Radius, "nuclear norm", $"{plan.Radius:g6}{origin}"),
                .. plan.WasCutShort ? [CutShort] : Array.Empty<Figure>(),
                .. problem.Threshold is { } delta ? [Figure.Of("delta", delta)] : Array.Empty<Figure>(),
                .. test?.Judge(solution) ?? [],
            ],
            SaveOwnArrays = (file, solution) =>
            {
                CompletionFile.WriteModel(file, ModelOf(solution), entries.RowLabels, entries.ColumnLabels);
                CompletionFile.WriteChoices(file, plan.Choices);
                CompletionFile.WriteRule(file, ruleAt(solution));
                observed.Write(file);
            },
            SaveOwnFiles = solution => input.Filled?.Write(ModelOf(solution)),
        };
    }

    protected override IReadOnlyList<LabelledRows> LabelsOf(Ratings input) =>
    [
        new(CompletionFile.RowIds, input.Training.RowLabels),
        new(CompletionFile.ColumnIds, input.Training.ColumnLabels),
    ];

    private string? FindConflict(ParseResult request, CompletionRequest reading)
    {
        CompletionLoss loss = request.GetValue(_loss) ?? CompletionLoss.Squared;
        return request.GetValue(_delta) is not null && loss != CompletionLoss.Huber ? "--delta needs --loss huber."
            : request.GetValue(_nuclearNorm) is { } radius && !double.IsFinite(2 * radius)
                ? $"--nuclear-norm {radius} is too large."
            : request.GetValue(_table.Scale) == Scaling.Columns && loss > CompletionLoss.Huber
                ? "--scale columns needs --loss squared or huber."
            : reading.ListsEvents && request.GetValue(_center) is not (null or Centering.None)
                ? "--loss implicit has no baseline, so it takes no --center."
            : reading.ListsEvents && Cluster.Peers.Count > 1
                ? "--loss implicit runs on one machine, since most of its work is in no share of the entries."
            : (reading.ChoosesColumns || reading.Layout == Layout.Long)
                && (reading.ChoosesEdges || reading.Layout == Layout.Wide)
                ? "--row-column, --column-column and --value-column are for --layout long, but --header, --row-labels "
                    + "and --skip-columns for --layout wide."
            : null;
    }

    internal sealed record Ratings(ObservedEntries Training, bool IsTable, ObservedEntries? Test, FilledTable? Filled);
}
