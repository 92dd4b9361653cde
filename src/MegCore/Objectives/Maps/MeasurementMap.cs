using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Memory;
using MegCore.Objectives.Losses;

namespace MegCore.Objectives.Maps;

/// <summary>A small map, and how to point it at chosen groups of the whole one without allocating.</summary>
internal sealed record Batch<T>(MeasurementMap<T> Map, Action<ReadOnlySpan<int>> Select)
    where T : unmanaged, INumberBase<T>;

/// <summary>A loss that is a sum over the measurements, and the observations that it compares them with.</summary>
internal readonly ref struct Fit(ILoss loss, ReadOnlySpan<double> observations)
{
    public ILoss? Loss { get; } = loss;

    public ReadOnlySpan<double> Observations { get; } = observations;
}

/// <summary>
/// A linear map A from Hermitian matrices to m real numbers, and its adjoint A*(d) = Σ dᵢ·Aᵢ. It may keep the
/// measurements in an order of its own.
/// </summary>
internal abstract class MeasurementMap<T>(int order, int count)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<double> _excess = new(order);

    public int Order => order;

    public int Count => count;

    /// <summary>
    /// The consecutive measurements that cost no more together than alone, and so are sampled together.
    /// </summary>
    public virtual int GroupSize => 1;

    public int GroupCount => Count / GroupSize;

    /// <summary>Those that follow from the map.</summary>
    public ObjectiveTraits Traits { get; protected init; } = ObjectiveTraits.None;

    public virtual CurvatureKind Curvature => CurvatureKind.None;

    /// <summary>Null if all measurements are of one size.</summary>
    public Gains? Gains { get; protected init; }

    /// <summary>A(I).</summary>
    public double[] OfIdentity { get; } = new double[count];

    /// <summary>Copies one value per measurement from the caller's order into the map's.</summary>
    public virtual void Arrange(ReadOnlySpan<double> values, Span<double> arranged) => values.CopyTo(arranged);

    /// <summary>The same, on threads if the map can use them.</summary>
    public virtual void Arrange(ReadOnlySpan<double> values, Span<double> arranged, Workers workers) =>
        Arrange(values, arranged);

    public virtual void Reserve(int threads)
    {
    }

    /// <summary>
    /// A map of this many groups, whose cost does not depend on m, or null for none. The caller fills its A(I).
    /// </summary>
    public virtual Batch<T>? CreateBatch(int groupCount) => null;

    /// <summary>measurements ← A(X).</summary>
    public void Measure(FactoredMatrix<T> x, Span<double> measurements, Workers workers)
    {
        // X = V·diag(w − tail)·V* + tail·I
        Span<double> excess = _excess.First(x.Rank);
        TensorPrimitives.Subtract(x.Weights, x.Tail, excess);
        MeasureLowRank(x.Vectors, excess, measurements, workers);
        if (x.Tail != 0)
        {
            TensorPrimitives.MultiplyAdd(OfIdentity, x.Tail, measurements, measurements);
        }
    }

    /// <summary>Returns the loss at X, and sets d to its derivatives.</summary>
    public virtual double Evaluate(FactoredMatrix<T> x, Fit fit, Span<double> derivatives, Workers workers)
    {
        Measure(x, derivatives, workers);
        double value = fit.Loss!.Differentiate(derivatives, fit.Observations);
        SetCoefficients(derivatives);
        return value;
    }

    /// <summary>Sets d for the adjoint.</summary>
    public abstract void SetCoefficients(ReadOnlySpan<double> coefficients);

    /// <summary>product ← A*(d)·block.</summary>
    public abstract void ApplyAdjoint(ReadOnlyBlock<T> block, Block<T> product, Workers workers);

    /// <summary>
    /// Returns the loss at the X of a block's first columns and these weights, sets d to its derivatives, and applies
    /// the adjoint to the whole block. A map overrides it if one pass can do both.
    /// </summary>
    public virtual double EvaluateAndApply(
        ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Fit fit, Span<double> derivatives, Block<T> product,
        Workers workers)
    {
        double value = Evaluate(new(block.SliceColumns(0, weights.Length), weights), fit, derivatives, workers);
        if (double.IsFinite(value))
        {
            ApplyAdjoint(block, product, workers);
        }

        return value;
    }

    /// <summary>What the preconditioner of its <see cref="Curvature"/> asks for. It may spoil d.</summary>
    public virtual void MeasureCurvature(ReadOnlyBlock<T> block, Block<T> result, Workers workers) =>
        throw new NotSupportedException("This map has no preconditioner of its own.");

    /// <summary>Writes a matrix whose Hermitian part is A*(d), if there is a faster way than n products.</summary>
    public virtual bool TryFormAdjoint(Block<T> matrix, Workers workers) => false;

    /// <summary>measurements ← A(V·diag(w)·V*), for weights of any sign.</summary>
    protected abstract void MeasureLowRank(
        ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers);
}
