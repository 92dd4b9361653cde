using System.CommandLine;
using MegCore.Formats;

namespace MegCore.Cli.Completion;

/// <summary>The options that choose the columns of a table.</summary>
internal sealed class ColumnOptions
{
    public Option<string> Row { get; } = Create("--row-column", "row labels");

    public Option<string> Column { get; } = Create("--column-column", "column labels");

    public Option<string> Value { get; } = Create("--value-column", "values");

    public ColumnNames From(ParseResult request) =>
        new(request.GetValue(Row), request.GetValue(Column), request.GetValue(Value));

    private static Option<string> Create(string name, string content) => new(name)
    {
        HelpName = "NAME",
        Description = $"The column of the file that holds the {content}: a name, or a position from 1.",
    };
}
