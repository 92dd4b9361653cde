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

    public readonly Session SetUp(SolverOptions options)
    {
        Require.PositiveAndFinite(Caller.IfGiven(Scale) ?? 1, "scale");
        return Evaluate is null ? throw Caller.Null("evaluate")
            : ApplyGradient is null ? throw Caller.Null("apply_gradient")
            : (UpdatePreconditioner is null) != (ApplyPreconditioner is null)
                ? throw new ArgumentException("Give both 'update_preconditioner' and 'apply_preconditioner', or none.")
            : HasLowerBound != 0 && !(LowerBound < double.PositiveInfinity)
                ? throw new ArgumentException($"'lower_bound' is {LowerBound}.")
            : IsComplex == 0 ? new CallbackSession<double>(this, options)
            : new CallbackSession<Complex>(this, options);
    }

    private static double Amount(double value, string name) => value >= 0 && double.IsFinite(value)
        ? value
        : throw new ArgumentException($"'{name}' is {value}. It must be finite and not negative.");
}

internal sealed unsafe class CallbackSession<T> : TraceSession<T>, IObjective<T>, IPreconditioner<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Callbacks _callbacks;

    // The solver's blocks have gaps between their rows, which the callbacks are spared.
    private T[] _input = [], _output = [];

    public CallbackSession(Callbacks callbacks, SolverOptions options)
        : base(options)
    {
        _callbacks = callbacks;
        Open(callbacks.Trace);
    }

    int IObjective<T>.Order => Order;

    public double LowerBound => _callbacks.HasLowerBound != 0 ? _callbacks.LowerBound : double.NegativeInfinity;

    public double? Scale => Caller.IfGiven(_callbacks.Scale);

    public double? RoundingScale => Ask(_callbacks.RoundingScale, "rounding_scale");

    public double? GradientTrace => Ask(_callbacks.GradientTrace, "gradient_trace");

    public ObjectiveTraits Traits => _callbacks.Traits;

    protected override int Order => Caller.Positive(_callbacks.Order, "order");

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

    public double Evaluate(FactoredMatrix<T> x)
    {
        x.Vectors.CopyTo(Packed(ref _input, x.Rank));
        double value = double.NaN;
        fixed (T* vectors = _input)
        fixed (double* weights = x.Weights)
        {
            Check(_callbacks.Evaluate(_callbacks.Context, x.Rank, vectors, weights, &value), "evaluate");
        }

        return value;
    }

    public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product) =>
        Multiply(_callbacks.ApplyGradient, "apply_gradient", block, product);

    public double? TryEvaluateAndApply(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product)
    {
        if (_callbacks.EvaluateAndApply is null)
        {
            return null;
        }

        block.CopyTo(Packed(ref _input, block.Columns));
        Block<T> packed = ClearedOutput(block.Columns);
        double value = double.NaN;
        fixed (T* input = _input, output = _output)
        fixed (double* w = weights)
        {
            int code = _callbacks.EvaluateAndApply(
                _callbacks.Context, block.Columns, input, weights.Length, w, &value, output);
            Check(code, "evaluate_and_apply");
        }

        packed.CopyTo(product);
        return value;
    }

    public bool TryFormGradient(Block<T> gradient, double tolerance)
    {
        if (_callbacks.FormGradient is null)
        {
            return false;
        }

        Block<T> packed = ClearedOutput(Order);
        fixed (T* output = _output)
        {
            Check(_callbacks.FormGradient(_callbacks.Context, tolerance, output), "form_gradient");
        }

        packed.CopyTo(gradient);
        return true;
    }

    // A session runs one solver at a time, so they can all share the caller's one preconditioner.
    public IPreconditioner<T>? CreatePreconditioner(int reservedRank) =>
        _callbacks.ApplyPreconditioner is null ? null : this;

    void IPreconditioner<T>.Update(ReadOnlyBlock<T> factor, double shift, double damping)
    {
        factor.CopyTo(Packed(ref _input, factor.Columns));
        fixed (T* input = _input)
        {
            Check(
                _callbacks.UpdatePreconditioner(_callbacks.Context, factor.Columns, input, shift, damping),
                "update_preconditioner");
        }
    }

    void IPreconditioner<T>.Apply(ReadOnlyBlock<T> block, Block<T> result) =>
        Multiply(_callbacks.ApplyPreconditioner, "apply_preconditioner", block, result);

    private static void Check(int code, string callback)
    {
        if (code != 0)
        {
            throw new AbiException(Error.Callback, $"The callback '{callback}' returned {code}.");
        }
    }

    private double? Ask(delegate* unmanaged<void*, double*, int> callback, string name)
    {
        if (callback is null)
        {
            return null;
        }

        double value = double.NaN;
        Check(callback(_callbacks.Context, &value), name);
        return double.IsFinite(value)
            ? value
            : throw new AbiException(Error.Objective, $"The callback '{name}' gave {value}.");
    }

    private void Multiply(
        delegate* unmanaged<void*, long, void*, void*, int> callback,
        string name,
        ReadOnlyBlock<T> block,
        Block<T> product)
    {
        block.CopyTo(Packed(ref _input, block.Columns));
        Block<T> packed = ClearedOutput(block.Columns);
        fixed (T* input = _input, output = _output)
        {
            Check(callback(_callbacks.Context, block.Columns, input, output), name);
        }

        packed.CopyTo(product);
    }

    private Block<T> ClearedOutput(int columns)
    {
        Block<T> packed = Packed(ref _output, columns);
        packed.Clear();
        return packed;
    }

    private Block<T> Packed(ref T[] buffer, int columns)
    {
        if (buffer.Length < Order * columns)
        {
            buffer = new T[Order * columns];
        }

        return new(buffer, Order, columns);
    }

    private void Open(double trace) => Open(this, Constrain(trace, _callbacks.TraceIsBound != 0));
}
