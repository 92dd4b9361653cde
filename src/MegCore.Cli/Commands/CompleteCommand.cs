using System.CommandLine;
using MegCore.Cli.Completion;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class CompleteCommand : ObjectiveCommand<CompleteCommand.Ratings, double>
{
    private readonly Option<double?> _nuclearNorm = OptionTypes.Positive(
        "--nuclear-norm", "R", "The bound on the sum of the low-rank part's singular values. Default: by validation.");

    private readonly Option<Centering?> _center = OptionTypes.Choice<Centering>(
        "--center", "What to subtract from the values first. Default: biases.");

    private readonly Option<CompletionLoss?> _loss = OptionTypes.Choice<CompletionLoss>(
        "--loss", "Default: squared. huber resists outliers, and logistic is for values of 0 and 1, or -1 and 1.");

    private readonly Option<double?> _delta = OptionTypes.Positive(
        "--delta", "D", "The error at which Huber's loss turns linear. Default: from the spread of the values.");

    private readonly Option<string> _test = new("--test")
    {
        HelpName = "FILE",
        Description = "More entries in the same form, which are not fitted. The error on them is reported.",
    };

    private readonly ColumnOptions _columns = ColumnOptions.ForEntries();

    public CompleteCommand()
        : base(
            "complete",
            "Fill in a matrix from some of its entries, such as ratings.",
            new("RATINGS") { Description = "Row, column and value in delimited text, or a Matrix Market file." }) =>
        AddOptions(_nuclearNorm, _center, _loss, _delta, _test, _columns.Row, _columns.Column, _columns.Value);

    protected override Option<string>[] OwnFiles => [_test];

    protected override bool CanShard => true;

    private static Figure CutShort =>
        new("cut_short", true, "", "(the search was cut short, so a larger one may predict better)");

    protected override Ratings Read(string path, ParseResult request)
    {
        if (request.GetValue(_delta) is not null && request.GetValue(_loss) != CompletionLoss.Huber)
        {
            throw new UsageException("--delta needs --loss huber.");
        }

        if (request.GetValue(_nuclearNorm) is { } radius && !double.IsFinite(2 * radius))
        {
            throw new UsageException($"--nuclear-norm {radius} is too large.");
        }

        ColumnNames names = _columns.From(request);
        ObservedEntries ReadShare(string file) => EntriesReader.Read(file, names, Cluster.ShareOf(file));
        ObservedEntries entries = ReadShare(path);
        Output.PrintNotes(entries.Notes);
        return new(entries, request.GetValue(_test) is { } test ? ReadShare(test) : null);
    }

    protected override Problem<double> SetUp(Ratings input, Session session)
    {
        (ParseResult request, ObservedEntries entries) = (session.Request, input.Training);
        var problem = new CompletionProblem(
            new(entries.RowLabels.Length, entries.ColumnLabels.Length, entries.Rows, entries.Columns, entries.Values)
            {
                Peers = Cluster.Peers,
            },
            request.GetValue(_center) ?? Centering.Biases,
            request.GetValue(_loss) ?? CompletionLoss.Squared,
            request.GetValue(_delta));
        TestSet? test = input.Test is null
            ? null
            : new(request.GetRequiredValue(_test), input.Test, entries, problem);
        var observed = new ObservedCells(entries, Cluster.Peers);
        CompletionPlan plan = session.Run(solve => problem.Plan(request.GetValue(_nuclearNorm), solve));
        if (plan.IsBaselineBest)
        {
            Output.PrintNotes("no low-rank part did better than the baseline in validation, so it is kept negligible");
        }

        Garbage.Release();
        string origin = plan.Path is null ? "" : " (by validation)";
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
                ModelFile.Write(file, problem.ModelOf(solution), entries);
                observed.Write(file);
                WriteChoices(file, problem, plan);
            },
        };
    }

    protected override IReadOnlyList<LabelledRows> LabelsOf(Ratings input) =>
        [new(ModelFile.RowIds, input.Training.RowLabels), new(ModelFile.ColumnIds, input.Training.ColumnLabels)];

    private static void WriteChoices(NpzWriter file, CompletionProblem problem, CompletionPlan plan)
    {
        file.Write("center", OptionTypes.NameOf(problem.Centering));
        file.Write("nuclear_norm", plan.Radius);
        if (problem.Threshold is { } delta)
        {
            file.Write("delta", delta);
        }

        if (plan.Path is var (radii, losses))
        {
            file.Write("path_radii", radii);
            file.Write("path_losses", losses);
        }
    }

    internal sealed record Ratings(ObservedEntries Training, ObservedEntries? Test);
}
