using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>A semidefinite program. It never changes, so an update opens a new solver where the old stood.</summary>
internal abstract class ProgramSession(SolverOptions options, IObjective<double>? objective = null) : Session
{
    private SdpSolver? _solver;
    private (int Order, int Constraints) _size;
    private bool _hasPoint;

    // From the last solve or warm start.
    private double[] _multipliers = [];

    protected SolverOptions Options => options;

    /// <summary>The last solve's, until X or the program changes.</summary>
    protected SdpResult? Outcome { get; private set; }

    protected FactoredMatrix<double> Solution => _hasPoint ? _solver!.Solution : throw NoAnswer("Solve or step first.");

    public sealed override unsafe void WarmStart(Start start)
    {
        FactoredMatrix<double> x = start.Matrix<double>(_size.Order);
        double[] y =
            start.Multipliers is null ? [] : [.. Caller.Array(start.Multipliers, "multipliers", _size.Constraints)];
        _solver!.WarmStart(x.Vectors, x.Weights, y);
        (_multipliers, _hasPoint, Outcome) = (y, true, null);
    }

    public sealed override StepReport Step(SolveRequest request)
    {
        Outcome = null;
        StepReport report = _solver!.Step();
        _hasPoint = true;
        return report;
    }

    public sealed override Result Solve(SolveRequest request)
    {
        Outcome = null;
        SdpResult result = _solver!.Solve(request.Rule, request.Progress, request.Cancellation);
        (_multipliers, _hasPoint) = ([.. _solver.Multipliers], true);
        Conclude(request);
        Outcome = result;
        return Answer(request, result.Status, result.Rank, result.Iterations, result.Objective, result.Gap);
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => name switch
    {
        "bound" or "infeasibility" or "dual_infeasibility" or "interior_point" or "multipliers" when Outcome is null =>
            throw NoAnswer("This one takes a solve."),
        "bound" => output.Number(Outcome!.Value.Bound),
        "infeasibility" => output.Number(Outcome!.Value.Infeasibility),
        "dual_infeasibility" => output.Number(Outcome!.Value.DualInfeasibility),
        "interior_point" => output.Number(Outcome!.Value.Method == Method.InteriorPoint ? 1 : 0),
        "multipliers" => output.List(_multipliers),
        _ => output.Factors(name, Solution),
    };

    public sealed override void Dispose() => _solver?.Dispose();

    /// <summary>Does what else belongs to a solve, within its limits.</summary>
    protected virtual void Conclude(SolveRequest request)
    {
    }

    /// <summary>Replaces the solver by one that goes on from the same X and y. If that fails, the old stays.</summary>
    protected void Open(SemidefiniteProgram program, double? traceBound)
    {
        SdpSolver? spare = objective is null
            ? new(program, traceBound, options)
            : SdpSolver.Minimizing(objective, program, traceBound, options);
        try
        {
            if (_hasPoint && Solution.Rank > 0)
            {
                spare.WarmStart(Solution.Vectors, Solution.Weights, _multipliers);
            }

            (_solver, spare, _size, Outcome) = (spare, _solver, (program.Order, program.ConstraintCount), null);
        }
        finally
        {
            spare?.Dispose();
        }
    }
}
