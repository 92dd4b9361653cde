using System.CommandLine;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class CompleteCommand : SolvingCommand<ObservedEntries, double>
{
    private const string RowIds = "row_ids", ColumnIds = "column_ids";

    private readonly Option<double?> _nuclearNorm = OptionTypes.Positive(
        "--nuclear-norm", "R", "The bound on the sum of the singular values of the low-rank part.");

    private readonly Option<Centering?> _center = OptionTypes.Choice<Centering>(
        "--center", "What to subtract from the values first. Default: biases.");

    private readonly Option<string> _rowColumn = ColumnOption("--row-column", "row labels");
    private readonly Option<string> _columnColumn = ColumnOption("--column-column", "column labels");
    private readonly Option<string> _valueColumn = ColumnOption("--value-column", "values");

    public CompleteCommand()
        : base(
            "complete",
            "Fill in a matrix from some of its entries, such as ratings.",
            new("RATINGS") { Description = "Row, column and value in delimited text, or a Matrix Market file." })
    {
        _nuclearNorm.Required = true;
        AddOptions(_nuclearNorm, _center, _rowColumn, _columnColumn, _valueColumn);
    }

    protected override ObservedEntries Read(string path, ParseResult request)
    {
        ObservedEntries entries = EntriesReader.Read(
            path, new(request.GetValue(_rowColumn), request.GetValue(_columnColumn), request.GetValue(_valueColumn)));
        foreach (string note in entries.Notes)
        {
            Console.Error.WriteLine($"note: {note}");
        }

        return entries;
    }

    protected override Problem<double> SetUp(ObservedEntries input, Session session)
    {
        ParseResult request = session.Request;
        Centering centering = request.GetValue(_center) ?? Centering.Biases;
        (int height, int width) = (input.RowLabels.Length, input.ColumnLabels.Length);
        var problem = new CompletionProblem(height, width, input.Rows, input.Columns, input.Values, centering);
        double radius = request.GetValue(_nuclearNorm)!.Value;
        return double.IsFinite(2 * radius)
            ? new(problem.Objective, CompletionProblem.NuclearNormAtMost(radius)) { SaveOwnArrays = Save }
            : throw new UsageException($"--nuclear-norm {radius} is too large.");

        void Save(NpzWriter file, FactoredMatrix<double> solution)
        {
            (double[] left, double[] right) = problem.Factorize(solution);
            file.Write(RowIds, input.RowLabels);
            file.Write(ColumnIds, input.ColumnLabels);
            file.Write("left", left, height, solution.Rank);
            file.Write("right", right, width, solution.Rank);
            file.Write("center", OptionTypes.NameOf(centering));
            file.Write("mean", problem.Baseline.Mean);
            file.Write("row_biases", problem.Baseline.RowBiases);
            file.Write("column_biases", problem.Baseline.ColumnBiases);
        }
    }

    protected override IReadOnlyList<LabelledRows> LabelsOf(ObservedEntries input) =>
        [new(RowIds, input.RowLabels), new(ColumnIds, input.ColumnLabels)];

    private static Option<string> ColumnOption(string name, string content) => new(name)
    {
        HelpName = "NAME",
        Description = $"The column of the file that holds the {content}: a name, or a position from 1.",
    };
}
