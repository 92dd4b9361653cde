using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>megcore_robust_pca.</summary>
internal unsafe struct RobustPca : IProblem
{
    public ulong Size;
    public long Height, Width;
    public double* Cells;
    public double Delta, Mu;
    public long Scale;

    public static ulong? FirstSize => 48;

    public readonly Session SetUp(SolverOptions options)
    {
        (int height, int width) = (Caller.Positive(Height, "height"), Caller.Positive(Width, "width"));
        (double? delta, double? mu) = (Caller.IfGiven(Delta), Caller.IfGiven(Mu));
        Require.PositiveAndFinite(delta ?? 1, nameof(delta));
        Require.PositiveAndFinite(mu ?? 1, nameof(mu));
        ReadOnlySpan<double> cells = Caller.Array(Cells, "cells", height, width);
        var problem = new RobustPcaProblem(height, width, cells)
        {
            Threshold = delta,
            Penalty = mu,
            Scaling = Caller.Choice<Scaling>(Scale, "scale"),
        };
        return new RobustPcaSession(problem, height, width, options);
    }
}

internal sealed class RobustPcaSession(RobustPcaProblem problem, int height, int width, SolverOptions options)
    : TraceSession<double>(options)
{
    private RobustPcaProblem _problem = problem;

    public override IEnumerable<string> Notes => (Plan as RobustPcaPlan)?.Notes ?? [];

    protected override int Order => height + width;

    private RobustPcaPlan Chosen => (RobustPcaPlan)Plan!;

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        if (name is not "cells")
        {
            return false;
        }

        Require.Length(values.Length, height * width, "cells");
        var next = new RobustPcaProblem(height, width, values)
        {
            Threshold = _problem.Threshold,
            Penalty = _problem.Penalty,
            Scaling = _problem.Scaling,
        };
        if (!MustPrepare)
        {
            Open(next.PlanLike(Chosen, Solution));
        }

        _problem = next;
        return true;
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => base.TryRead(name, output) || name switch
    {
        "delta" => output.Number(Chosen.Threshold),
        "mu" => output.Number(Chosen.Penalty),
        "cut_short" => output.Flag(Chosen.WasCutShort),
        "sparse" => output.Matrix<double>(Chosen.Split(Solution).Sparse, height, width),
        "outliers" => output.Number(Chosen.Split(Solution).Outliers),
        _ => output.Units(name, Chosen.Scales) || output.Factors(name, Chosen.LowRankOf(Solution)),
    };

    protected override Plan<double> Prepare(SolveRequest request) => _problem.Plan(request);
}
