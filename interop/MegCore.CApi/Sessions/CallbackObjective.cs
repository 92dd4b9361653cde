using System.Numerics;
using MegCore.CApi.Abi;

namespace MegCore.CApi.Sessions;

/// <summary>The f of a megcore_callbacks.</summary>
internal sealed unsafe class CallbackObjective<T>(Callbacks callbacks) : IObjective<T>, IPreconditioner<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Callbacks _callbacks = callbacks;

    // The solver's blocks have gaps between their rows, which the callbacks are spared.
    private T[] _input = [], _output = [];

    public int Order => Caller.Positive(_callbacks.Order, "order");

    public double LowerBound => _callbacks.HasLowerBound != 0 ? _callbacks.LowerBound : double.NegativeInfinity;

    public double? Scale => Caller.IfGiven(_callbacks.Scale);

    public double? RoundingScale => Ask(_callbacks.RoundingScale, "rounding_scale");

    public double? GradientTrace => Ask(_callbacks.GradientTrace, "gradient_trace");

    public ObjectiveTraits Traits => _callbacks.Traits;

    public double Evaluate(FactoredMatrix<T> x)
    {
        x.Vectors.CopyTo(Packed(ref _input, x.Rank));
        double value = double.NaN;
        fixed (T* vectors = _input)
        fixed (double* weights = x.Weights)
        {
            using HostMode mode = HostMode.Enter();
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
            using HostMode mode = HostMode.Enter();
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
            using HostMode mode = HostMode.Enter();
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
            using HostMode mode = HostMode.Enter();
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
        using (HostMode.Enter())
        {
            Check(callback(_callbacks.Context, &value), name);
        }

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
            using HostMode mode = HostMode.Enter();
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
}
