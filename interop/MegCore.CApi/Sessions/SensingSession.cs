using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>megcore_sensing.</summary>
internal unsafe struct Sensing : IProblem
{
    public ulong Size;
    public long Order, Count, Pairs;
    public double* A, B, Observations;
    public double Trace;
    public long TraceIsBound;

    public readonly Session SetUp(SolverOptions options)
    {
        (int order, int count) = (Caller.Positive(Order, "order"), Caller.Positive(Count, "count"));
        int pairs = Caller.Positive(Caller.IfGiven(Pairs) ?? 1, "pairs");
        ReadOnlyMemory<double> a = Caller.Borrow(A, "a", count, pairs, order);
        ReadOnlyMemory<double> b = B == A ? a : Caller.Borrow(B, "b", count, pairs, order);
        double[] y = Caller.Array(Observations, "observations", count).ToArray();
        return new SensingSession(order, a, b, y, Trace, TraceIsBound != 0, options);
    }
}

internal sealed class SensingSession : TraceSession<double>
{
    private readonly SensingProblem _problem;
    private readonly double[] _observations;

    public SensingSession(
        int order, ReadOnlyMemory<double> a, ReadOnlyMemory<double> b, double[] observations,
        double trace, bool isBound,
        SolverOptions options)
        : base(options)
    {
        (_problem, _observations) = (new(order, a, b, observations, Constrain(trace, isBound)), observations);
        Open(_problem.Objective, _problem.Constraint);
    }

    protected override int Order => _problem.Objective.Order;

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        switch (name)
        {
            case "observations":
                _problem.Objective.ReplaceObservations(values);
                values.CopyTo(_observations);
                return true;
            case "trace":
                Open(_problem.Objective, Constrain(Single(values), _problem.Constraint.IsBound));
                _problem.Constraint = Plan!.Constraint;
                return true;
            default:
                return false;
        }
    }

    protected override StoredMatrix<double>? FindStart(SolveRequest request) =>
        _problem.HasLoudMeasurements ? _problem.Plan(request).Start : null;
}
