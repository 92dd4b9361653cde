using System.Globalization;

namespace MegCore.Corpus;

/// <summary>The options, which mean what they do on MegCore's command line.</summary>
internal sealed record Request(SolverOptions Options, StoppingRule Rule, string? Output)
{
    public static Request Parse(IEnumerable<string> words) =>
        words.Chunk(2).Aggregate(new Request(new(), new(), null), (request, pair) => request.With(pair));

    private static int Integer(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private Request With(string[] option) => option switch
    {
        ["--out", var path] => this with { Output = path },
        ["--tol", var text] => this with { Rule = Rule with { Tolerance = Number(text) } },
        ["--max-iterations", var text] => this with { Rule = Rule with { MaxIterations = Integer(text) } },
        ["--time-limit", var text] => this with { Rule = Rule with { TimeLimit = TimeSpan.FromSeconds(Number(text)) } },
        ["--rank", var text] => this with { Options = Options with { Rank = Integer(text) } },
        ["--max-rank", var text] => this with { Options = Options with { MaxRank = Integer(text) } },
        ["--seed", var text] => this with { Options = Options with { Seed = Integer(text) } },
        ["--method", var text] =>
            this with { Options = Options with { Method = Enum.Parse<Method>(text.Replace("-", ""), true) } },
        _ => throw new ArgumentException($"'{string.Join(' ', option)}' is not an option here."),
    };
}
