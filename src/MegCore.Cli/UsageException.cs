using System.CommandLine;

namespace MegCore.Cli;

/// <summary>The arguments make no sense. The message is one line.</summary>
internal sealed class UsageException(string message) : Exception(message.ReplaceLineEndings(" "))
{
    public static UsageException From(ParseResult request)
    {
        // A mistyped option is taken for the input file, which causes the other errors.
        string? unknown = request.Tokens
            .Where(token => token.Type == System.CommandLine.Parsing.TokenType.Argument)
            .Select(token => token.Value)
            .FirstOrDefault(value => value.StartsWith("--", StringComparison.Ordinal));
        string cause = unknown is not null ? $"There is no option {unknown}."
            : request.UnmatchedTokens is [var extra, ..] ? $"'{extra}' was not expected."
            : request.Errors[0].Message;
        string command = request.CommandResult == request.RootCommandResult
            ? "megcore"
            : $"megcore {request.CommandResult.Command.Name}";
        return new($"{cause} See '{command} --help'.");
    }
}
