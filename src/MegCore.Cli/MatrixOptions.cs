using System.CommandLine;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli;

/// <summary>The options of a command that reads a whole table.</summary>
internal sealed class MatrixOptions
{
    private readonly Option<Reply?> _header = OptionTypes.Choice<Reply>(
        "--header", "Whether the first row of a table names the columns. Default: by its content.");

    private readonly Option<Reply?> _rowLabels = OptionTypes.Choice<Reply>(
        "--row-labels", "Whether the first column of a table names the rows. Default: by its content.");

    private readonly Option<string> _skipped = new("--skip-columns")
    {
        HelpName = "NAME,...",
        Description = "Columns to leave out, such as times and ids: names, or positions from 1.",
    };

    private enum Reply
    {
        Yes,
        No,
    }

    public Option<Scaling?> Scale { get; } = OptionTypes.Choice<Scaling>(
        "--scale", "Whether each column is centred and scaled for the fit. Default: if their spreads differ widely.");

    public Option[] All => [Scale, _header, _rowLabels, _skipped];

    public MatrixLayout From(ParseResult request) =>
        new(request.GetValue(_header)?.Equals(Reply.Yes), request.GetValue(_rowLabels)?.Equals(Reply.Yes))
        {
            SkippedColumns = request.GetValue(_skipped)?.Split(',') ?? [],
        };
}
