using MegCore.CApi.Abi;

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
        var objective = new SensingObjective(order, a, b, Caller.Array(Observations, "observations", count));
        return new SensingSession(objective, Trace, TraceIsBound != 0, options);
    }
}

internal sealed class SensingSession : TraceSession<double>
{
    private readonly SensingObjective _objective;
    private readonly bool _isBound;

    public SensingSession(SensingObjective objective, double trace, bool isBound, SolverOptions options)
        : base(options)
    {
        (_objective, _isBound) = (objective, isBound);
        Open(objective, Constrain(trace, isBound));
    }

    protected override int Order => _objective.Order;

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        switch (name)
        {
            case "observations":
                _objective.ReplaceObservations(values);
                return true;
            case "trace":
                Open(_objective, Constrain(Single(values), _isBound));
                return true;
            default:
                return false;
        }
    }
}
