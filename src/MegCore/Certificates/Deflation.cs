using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Certificates;

/// <summary>
/// Turns a bound μ on G's spectrum on the complement of V into a bound on the whole of it. With H = V*·G·V and
/// R = G·V − V·H, G ⪰ [[H, R*], [R, μ·I]], whose lowest eigenvalue falls short of min(H, μ) by about ‖R‖²/|μ − H|.
/// </summary>
internal sealed class Deflation<T>(Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _residuals = work.DeclareBlock();
    private readonly Buffer<T> _joined = work.DeclareSmallMatrix();
    private readonly Buffer<double> _singularValues = work.DeclareSpectrum();
    private int _count;

    /// <summary>Prepares for orthonormal vectors V and their images G·V.</summary>
    public void Set(ReadOnlyBlock<T> vectors, ReadOnlyBlock<T> images)
    {
        int r = _count = vectors.Columns;
        if (r == 0)
        {
            return;
        }

        Block<T> joined = _joined.AsBlock(2 * r, 2 * r), residuals = _residuals.AsBlock(work.Order, r);
        Block<T> corner = joined.Slice(0, r, 0, r), coupling = joined.Slice(r, r, 0, r);
        work.Tall.Inner(vectors, images, corner);
        Dense.MakeHermitian(corner);
        images.CopyTo(residuals);
        work.Tall.Combine(vectors, corner, residuals, -1, 1);

        // Only R*·R matters, so an r×r factor of it can stand for R. Rounding may only make that factor larger.
        double unit = Scalar.UnitOf(Scalar.LargestPart<T>(residuals.Elements));
        TensorPrimitives.Divide(residuals.Elements.Reals(), unit, residuals.Elements.Reals());
        work.Tall.Inner(residuals, residuals, coupling);
        Span<double> singularValues = _singularValues.First(r);
        work.DenseEigensolver.FindPairs(coupling, singularValues, coupling);
        double rounding = 1e-9 * singularValues[^1];
        foreach (ref double value in singularValues)
        {
            value = unit * Math.Sqrt(Math.Abs(value) + rounding);
        }

        Dense.ScaleRows(coupling, singularValues, coupling);
        Dense.CopyAdjoint(coupling, joined.Slice(0, r, r, r));
    }

    /// <summary>
    /// At most λ_min(G), if <paramref name="complementBound"/> is at most the spectrum on the complement.
    /// </summary>
    public double Join(double complementBound)
    {
        if (_count == 0 || !double.IsFinite(complementBound))
        {
            return complementBound;
        }

        Block<T> joined = _joined.AsBlock(2 * _count, 2 * _count);
        Block<T> complement = joined.Slice(_count, _count, _count, _count);
        complement.Clear();
        Dense.AddToDiagonal(complement, complementBound);
        return work.DenseEigensolver.FindRange(joined).Lowest;
    }
}
