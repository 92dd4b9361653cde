using System.Numerics;
using MegCore.Algebra;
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

    public readonly Session SetUp(SolverOptions options)
    {
        Require.PositiveAndFinite(Caller.IfGiven(Scale) ?? 1, "scale");
        return Evaluate is null ? throw Caller.Null("evaluate")
            : ApplyGradient is null ? throw Caller.Null("apply_gradient")
            : HasLowerBound != 0 && !(LowerBound < double.PositiveInfinity)
                ? throw new ArgumentException($"'lower_bound' is {LowerBound}.")
            : IsComplex == 0 ? new CallbackSession<double>(this, options)
            : new CallbackSession<Complex>(this, options);
    }
}

internal sealed unsafe class CallbackSession<T> : TraceSession<T>, IObjective<T>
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

    public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product)
    {
        block.CopyTo(Packed(ref _input, block.Columns));
        Block<T> packed = Packed(ref _output, block.Columns);
        packed.Clear();
        fixed (T* input = _input, output = _output)
        {
            Check(_callbacks.ApplyGradient(_callbacks.Context, block.Columns, input, output), "apply_gradient");
        }

        packed.CopyTo(product);
    }

    private static void Check(int code, string callback)
    {
        if (code != 0)
        {
            throw new AbiException(Error.Callback, $"The callback '{callback}' returned {code}.");
        }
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
