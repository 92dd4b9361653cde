using System.CommandLine;
using System.IO.Enumeration;
using MegCore.Paper.Experiments;
using MegCore.Paper.Reports;

var quick = new Option<bool>("--quick") { Description = "Run a few small rows of every line, always afresh." };
var filter = new Option<string>("--filter")
{
    Description = "Run only the rows whose names match, as in 'rank5-*'.",
    DefaultValueFactory = _ => "*",
};
var command = new RootCommand("Reproduces section 7 of Garber and Kaplan, in artifacts/paper.") { quick, filter };
command.SetAction(parsed => Reproduce(parsed.GetValue(quick), parsed.GetRequiredValue(filter)));
return command.Parse(args).Invoke();

static int Reproduce(bool isQuick, string pattern)
{
    Row[] offered = isQuick ? Rows.Quick : Rows.All;
    Row[] rows = [.. offered.Where(row => FileSystemName.MatchesSimpleExpression(pattern, row.Name))];
    if (rows is [])
    {
        string names = string.Join(", ", offered.Select(row => row.Name));
        Console.Error.WriteLine($"No row matches '{pattern}'. The rows are {names}.");
        return 2;
    }

    string folder = Path.Combine("artifacts", isQuick ? "paper-quick" : "paper");
    if (isQuick && Directory.Exists(folder))
    {
        Directory.Delete(folder, recursive: true);
    }

    var journal = new Journal(Path.Combine(folder, "runs"));
    journal.Complete(rows);

    // The report covers all that has been run, now or earlier.
    Result[] results =
        [.. offered.Select(row => new Result(row, journal.Read(row))).Where(each => each.Runs is not [])];
    string tables = Tables.Write(results);
    File.WriteAllText(Path.Combine(folder, "tables.md"), tables);
    foreach (Result result in results.Where(result => result.Compared is not []))
    {
        File.WriteAllText(Path.Combine(folder, $"{result.Row.Name}.svg"), Figure.Draw(result));
    }

    Console.WriteLine($"\n{tables}The tables and figures are in {folder}.");

    // The full run reports how it differs from the paper. The quick rows are known to agree, and must go on doing so.
    (string Claim, bool Holds)[] checks =
    [
        .. Checks.OfPackedObjective(),
        .. results.SelectMany(Checks.OfRuns),
        .. isQuick ? results.SelectMany(Checks.AgainstPaper) : [],
    ];
    string[] failed = [.. checks.Where(check => !check.Holds).Select(check => check.Claim)];
    Array.ForEach(failed, claim => Console.Error.WriteLine($"Not true: {claim}."));
    Console.WriteLine($"{checks.Length - failed.Length} of {checks.Length} checks hold.");
    return failed is [] ? 0 : 1;
}
