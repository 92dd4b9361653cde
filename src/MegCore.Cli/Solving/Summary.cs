using System.Text.Json.Nodes;

namespace MegCore.Cli.Solving;

/// <summary>The result of a solve, for a person or for a script.</summary>
internal sealed record Summary(SolveResult Result, Method Method, IReadOnlyList<Figure> OwnFigures, TimeSpan Elapsed)
{
    private string Advice => Result.Status switch
    {
        SolveStatus.Optimal => "proven by the gap",
        SolveStatus.IterationLimit => "not proven optimal: raise --max-iterations",
        SolveStatus.TimeLimit => "not proven optimal: raise --time-limit",
        SolveStatus.RankLimit =>
            $"no step at this rank helps: raise --{(Method == Method.Adaptive ? "max-" : "")}rank",
        SolveStatus.Stalled =>
            $"the gap stopped falling: raise --tol{(Method == Method.Adaptive ? "" : ", or try another --step")}",
        _ => "not proven optimal",
    };

    public void Print(bool asJson)
    {
        string status = OptionTypes.NameOf(Result.Status);
        string relative = Result.Gap < Math.Abs(Result.Objective)
            ? $" ({Result.Gap / Math.Abs(Result.Objective):0.0e+0} of the objective)"
            : "";
        Figure[] figures =
        [
            new("status", status, "status", $"{status} ({Advice})"),
            Figure.Of("objective", Result.Objective, "g10"),
            new("gap", Result.Gap, "gap", $"{Result.Gap:g3}{relative}"),
            new("rank", Result.Rank, "rank", $"{Result.Rank}"),
            new("iterations", Result.Iterations, "iterations", $"{Result.Iterations}"),
            new("solve_seconds", Elapsed.TotalSeconds, "time", $"{Elapsed.TotalSeconds:0.000} s"),
            .. OwnFigures,
        ];

        if (asJson)
        {
            Output.PrintJson(new JsonObject(figures.Select(figure => KeyValuePair.Create(figure.Key, figure.Value)))
            {
                ["gradient_products"] = Result.GradientProducts,
            });
        }
        else
        {
            Output.PrintTable([.. figures.Select(figure => (figure.Label, figure.Text))]);
        }
    }
}
