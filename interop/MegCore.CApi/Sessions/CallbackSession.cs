using System.Numerics;
using MegCore.CApi.Abi;

namespace MegCore.CApi.Sessions;

/// <summary>megcore_callbacks.</summary>
internal unsafe struct Callbacks : IProblem
{
    public ulong Size;
    public long Order;
    public void* Context;
    public delegate* unmanaged<void*, long, void*, double*, double*, int> Evaluate;
    public delegate* unmanaged<void*, long, void*, void*, int> ApplyGradient;
    public double Trace;
    public long TraceIsBound;
    public double Scale, LowerBound;
    public int HasLowerBound, IsComplex;
    public int IsLinear, IsBarrier, IsHermitian, IsMemoryBound;
    public long BlockHeight;
    public double MeasurementCount, ProductCost;
    public delegate* unmanaged<void*, double*, int> RoundingScale, GradientTrace;
    public delegate* unmanaged<void*, long, void*, long, double*, double*, void*, int> EvaluateAndApply;
    public delegate* unmanaged<void*, double, void*, int> FormGradient;
    public delegate* unmanaged<void*, long, void*, double, double, int> UpdatePreconditioner;
    public delegate* unmanaged<void*, long, void*, void*, int> ApplyPreconditioner;

    public static ulong? FirstSize => 80;

    public readonly ObjectiveTraits Traits => new()
    {
        IsLinear = IsLinear != 0,
        IsBarrier = IsBarrier != 0,
        IsHermitian = IsHermitian != 0,
        IsMemoryBound = IsMemoryBound != 0,
        BlockHeight = BlockHeight == 0 ? null
            : BlockHeight > 0 && BlockHeight < Order ? (int)BlockHeight
            : throw new ArgumentException($"'block_height' is {BlockHeight}. It must be from 1 to {Order - 1}."),
        MeasurementCount = Amount(MeasurementCount, "measurement_count"),
        ProductCost = Amount(ProductCost, "product_cost"),
    };

    public readonly Session SetUp(SolverOptions options) => IsComplex == 0
        ? new CallbackSession<double>(Checked(), options)
        : new CallbackSession<Complex>(Checked(), options);

    public readonly Callbacks Checked()
    {
        Require.PositiveAndFinite(Caller.IfGiven(Scale) ?? 1, "scale");
        return Evaluate is null ? throw Caller.Null("evaluate")
            : ApplyGradient is null ? throw Caller.Null("apply_gradient")
            : (UpdatePreconditioner is null) != (ApplyPreconditioner is null)
                ? throw new ArgumentException("Give both 'update_preconditioner' and 'apply_preconditioner', or none.")
            : HasLowerBound != 0 && !(LowerBound < double.PositiveInfinity)
                ? throw new ArgumentException($"'lower_bound' is {LowerBound}.")
            : this;
    }

    private static double Amount(double value, string name) => value >= 0 && double.IsFinite(value)
        ? value
        : throw new ArgumentException($"'{name}' is {value}. It must be finite and not negative.");
}

internal sealed class CallbackSession<T> : TraceSession<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly CallbackObjective<T> _objective;
    private readonly bool _isBound;

    public CallbackSession(Callbacks callbacks, SolverOptions options)
        : base(options)
    {
        (_objective, _isBound) = (new(callbacks), callbacks.TraceIsBound != 0);
        Open(callbacks.Trace);
    }

    protected override int Order => _objective.Order;

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        switch (name)
        {
            case "objective":
                Require.Length(values.Length, 0, nameof(values));
                Solver.ObjectiveChanged();
                return true;
            case "trace":
                Open(Single(values));
                return true;
            default:
                return false;
        }
    }

    private void Open(double trace) => Open(_objective, Constrain(trace, _isBound));
}
