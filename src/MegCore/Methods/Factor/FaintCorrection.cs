using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// A coarse-space term for a preconditioner. Along a faint component's own direction, and those of its neighbours in
/// the spectrum, G − θ·I all but vanishes. The curvature there is far below the shift, and it is these few modes that
/// keep the gap open. With vᵢ added to column j it is about 2·c·(wᵢ + wⱼ) + 2·|λᵢ − θ|, where c is that of f in X.
/// </summary>
internal sealed class FaintCorrection<T>(Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    // Shares of the shift: below the first a component is worth its cost, and the second suits single precision.
    private const double Faint = 0.5, Flattest = 1e-6;

    private readonly Buffer<T> _coefficients = work.DeclareSmallMatrix();
    private readonly Buffer<double> _own = work.DeclareSpectrum(), _outer = work.DeclareSpectrum();
    private IReadOnlyIterate<T> _start = null!;
    private int _first, _count, _size;

    /// <summary>Chooses the components whose curvature is well below the shift, and joins the guards to them.</summary>
    public void Update(RayleighRitz<T> at, double curvature, double shift)
    {
        ReadOnlySpan<double> weights = at.X.Matrix.Weights;
        _first = weights.Length;
        while (_first > 0 && 4 * curvature * weights[_first - 1] < Faint * shift)
        {
            _first--;
        }

        (_count, _size) = (weights.Length - _first, _first < weights.Length ? at.X.Width - _first : 0);
        _start = at.X;
        double multiplier = at.Multiplier;
        for (int i = 0, index = _first; i < _size; i++, index++)
        {
            // λᵢ is known only to within its coupling with the other vectors.
            ReadOnlySpan<T> row = at.Space.Projection.Row(index);
            double coupling = double.Hypot(Scalar.Norm(row[..index]), Scalar.Norm(row[(index + 1)..at.X.Width]));
            _outer.Span[i] = (2 * double.Hypot(Scalar.Real(row[index]) - multiplier, coupling)) + (Flattest * shift);
            _own.Span[i] = i < _count ? 2 * curvature * weights[index] : 0;
        }
    }

    /// <summary>Adds the term, applied to a block, to the result.</summary>
    public void AddTo(ReadOnlyBlock<T> block, Block<T> result)
    {
        if (_count == 0)
        {
            return;
        }

        ReadOnlyBlock<T> basis = _start.Basis.SliceColumns(_first, _size);
        Block<T> coefficients = _coefficients.AsBlock(_count, _size);
        work.Tall.Inner(block.SliceColumns(_first, _count), basis, coefficients);
        for (int j = 0; j < _count; j++)
        {
            for (int i = 0; i < _size; i++)
            {
                coefficients[j, i] *= Scalar.From<T>(1 / (_own.Span[i] + _own.Span[j] + _outer.Span[i]));
            }
        }

        work.Tall.Combine(basis, coefficients, result.SliceColumns(_first, _count), 1, 1);
    }
}
