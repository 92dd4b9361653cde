using System.Text.Json.Nodes;

namespace MegCore.Cli.Solving;

/// <summary>What the paper reports of a run of its own methods.</summary>
internal sealed record PaperDiagnostics(double? Eigengap, long? CertifiedFrom);

/// <summary>The result of a solve, for a person or for a script.</summary>
internal sealed record Summary(SolveResult Result, PaperDiagnostics? Paper, TimeSpan Elapsed)
{
    private string Status => OptionTypes.NameOf(Result.Status);

    private string Advice => Result.Status switch
    {
        SolveStatus.Optimal => "proven by the gap",
        SolveStatus.IterationLimit => "not proven optimal: raise --max-iterations",
        SolveStatus.TimeLimit => "not proven optimal: raise --time-limit",
        SolveStatus.RankLimit => $"the optimum has a higher rank: raise {(Paper is null ? "--max-rank" : "--rank")}",
        SolveStatus.Stalled => "the gap stopped falling above the tolerance: raise --tol",
        _ => "not proven optimal",
    };

    public void Print(bool asJson)
    {
        if (asJson)
        {
            Output.PrintJson(ToJson());
        }
        else
        {
            Output.PrintTable(ToTable());
        }
    }

    private JsonObject ToJson()
    {
        var json = new JsonObject
        {
            ["status"] = Status,
            ["objective"] = Result.Objective,
            ["gap"] = Result.Gap,
            ["rank"] = Result.Rank,
            ["iterations"] = Result.Iterations,
            ["gradient_products"] = Result.GradientProducts,
            ["solve_seconds"] = Elapsed.TotalSeconds,
        };
        if (Paper is not null)
        {
            json["eigengap"] = Paper.Eigengap;
            json["certified_from"] = Paper.CertifiedFrom;
        }

        return json;
    }

    private List<(string, string)> ToTable()
    {
        string relative = Result.Gap < Math.Abs(Result.Objective)
            ? $" ({Result.Gap / Math.Abs(Result.Objective):0.0e+0} of the objective)"
            : "";
        List<(string, string)> rows =
        [
            ("status", $"{Status} ({Advice})"),
            ("objective", $"{Result.Objective:g10}"),
            ("gap", $"{Result.Gap:g3}{relative}"),
            ("rank", $"{Result.Rank}"),
            ("iterations", $"{Result.Iterations}"),
            ("time", $"{Elapsed.TotalSeconds:0.000} s"),
        ];
        if (Paper is not null)
        {
            rows.Add(("eigengap", Paper.Eigengap is { } eigengap ? $"{eigengap:g4}" : "none, at full rank"));
            rows.Add(
                ("step certificate", Paper.CertifiedFrom is { } step ? $"held from step {step}" : "does not hold"));
        }

        return rows;
    }
}
