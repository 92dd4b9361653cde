using System.Diagnostics;
using System.Numerics;
using MegCore.Memory;

namespace MegCore.State;

/// <summary>
/// f and its gradient G at one version of an iterate. Any use after the iterate has changed fails an assertion, in
/// every build. So does a use of G after the oracle has moved on.
/// </summary>
internal sealed class Evaluation<T>(IReadOnlyIterate<T> x, Oracle<T> oracle)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _images = oracle.Work.DeclareBlock();
    private long _version = -1, _point;
    private double _value;
    private bool _hasImages;

    /// <summary>Whether it is of the iterate as that now is.</summary>
    public bool IsCurrent => _version == x.Version;

    /// <summary>Whether, besides, the oracle has evaluated nothing else since.</summary>
    public bool HasGradient => IsCurrent && _point == oracle.Evaluations;

    /// <summary>Whether the value and the images came from one call of the objective.</summary>
    public bool IsFused { get; private set; }

    /// <summary>f(X), which may be +∞.</summary>
    public double Value => IsCurrent ? _value : throw Stale("value");

    public Gradient<T> Gradient => HasGradient ? oracle.Gradient : throw Stale("gradient");

    /// <summary>G times the iterate's basis. Once found, it outlasts <see cref="Gradient"/>.</summary>
    public ReadOnlyBlock<T> Images
    {
        get
        {
            if (!(_hasImages && IsCurrent))
            {
                Gradient.Apply(x.Basis, Room);
                _hasImages = true;
            }

            return Room;
        }
    }

    private Block<T> Room => _images.AsBlock(oracle.Work.Order, x.Width);

    /// <summary>
    /// Evaluates afresh, and finds the images in the same pass if they are wanted and that can be done.
    /// </summary>
    public double Update(bool wantsImages = true)
    {
        _version = -1;
        FactoredMatrix<T> matrix = x.Matrix;
        double? fused =
            wantsImages && matrix.Tail == 0 ? oracle.TryEvaluateAndApply(x.Basis, matrix.Weights, Room) : null;
        _value = fused ?? oracle.Evaluate(matrix);
        _hasImages = IsFused = fused is not null;
        (_version, _point) = (x.Version, oracle.Evaluations);
        return _value;
    }

    private static UnreachableException Stale(string what) => new($"The {what} is that of another iterate.");
}
