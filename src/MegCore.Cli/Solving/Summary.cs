using System.Text.Json.Nodes;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>The result of a solve, for a person or for a script.</summary>
internal sealed record Summary(
    SolveStatus Status, double Objective, double Gap, int Rank, int Iterations, long Products, TraceConstraint Trace)
{
    public Summary(SolveResult end, TraceConstraint trace)
        : this(end.Status, end.Objective, end.Gap, end.Rank, end.Iterations, end.GradientProducts, trace)
    {
    }

    public Summary(SdpResult end, TraceConstraint trace, double[] multipliers)
        : this(end.Status, end.Objective, end.Gap, end.Rank, end.Iterations, end.GradientProducts, trace) =>
        (Dual, Method) = ((end, multipliers), end.Method);

    /// <summary>What a semidefinite program adds.</summary>
    public (SdpResult End, double[] Multipliers)? Dual { get; }

    public Method Method { get; init; } = Method.Adaptive;

    public IReadOnlyList<Figure> OwnFigures { get; init; } = [];

    public TimeSpan Elapsed { get; init; }

    private bool HasTraceBound => Trace.IsBound && double.IsFinite(Trace.Trace);

    private string Advice => Status switch
    {
        SolveStatus.Optimal when Dual is { End.Bound: double.PositiveInfinity or double.NegativeInfinity } =>
            "the residuals and the gap are within the tolerance",
        SolveStatus.Optimal when Dual is not null && HasTraceBound => "proven among the X within --trace-bound",
        SolveStatus.Optimal => "proven by the gap",
        SolveStatus.IterationLimit => "not proven optimal: raise --max-iterations",
        SolveStatus.TimeLimit => "not proven optimal: raise --time-limit",
        SolveStatus.RankLimit =>
            $"no step at this rank helps: raise --{(Method.IsFromPaper() ? "" : "max-")}rank",
        SolveStatus.Stalled =>
            $"the gap stopped falling: raise --tol{(Method.IsFromPaper() ? ", or try another --step" : "")}",
        SolveStatus.Infeasible => HasTraceBound
            ? "no X within --trace-bound meets the constraints: raise it, or check them"
            : "the multipliers prove that no X meets the constraints",
        SolveStatus.Unbounded => "the objective improves without limit along the ray that --out saves",
        SolveStatus.TraceLimit =>
            "X presses on --trace-bound: raise it. If that never ends, the optimum is unbounded or not attained",
        _ => "not proven optimal",
    };

    public void Print(bool asJson)
    {
        string status = Spelling.Of(Status);
        string relative = Gap < Math.Abs(Objective) ? $" ({Gap / Math.Abs(Objective):0.0e+0} of the objective)" : "";
        Figure[] dual = Dual is var (end, _) ? Describe(end) : [];
        Figure[] figures =
        [
            new("status", status, "status", $"{status} ({Advice})"),
            Figure.Of("objective", Objective, "g10"),
            .. dual,
            Figure.Of("gap", Gap) with { Text = $"{Gap:g3}{relative}" },
            new("rank", Rank, "rank", $"{Rank}"),
            new("iterations", Iterations, "iterations", $"{Iterations}"),
            new("solve_seconds", Elapsed.TotalSeconds, "time", $"{Elapsed.TotalSeconds:0.000} s"),
            .. OwnFigures,
        ];

        if (asJson)
        {
            Output.PrintJson(new JsonObject(figures.Select(figure => KeyValuePair.Create(figure.Key, figure.Value)))
            {
                ["gradient_products"] = Products,
            });
        }
        else
        {
            Output.PrintTable([.. figures.Select(figure => (figure.Label, figure.Text))]);
        }
    }

    private static Figure[] Describe(SdpResult end) =>
    [
        double.IsFinite(end.Bound)
            ? Figure.Of("bound", end.Bound, "g10")
            : new("bound", null, "bound", "none is proven"),
        Figure.Of("infeasibility", end.Infeasibility, "g3"),
        Figure.Of("dual_infeasibility", end.DualInfeasibility, "g3"),
        new("method", Spelling.Of(end.Method), "method", Spelling.Of(end.Method)),
    ];
}
