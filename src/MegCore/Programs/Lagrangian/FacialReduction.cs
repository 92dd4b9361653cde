using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// Facial reduction (Borwein and Wolkowicz, 1981): keeps X off a null space U, which a penalty does only slowly as no
/// multiplier is optimal there. With P = I − U·Uᵀ,
/// the gradient G becomes P·G·P + μ·U·Uᵀ = G − U·Wᵀ − W·Uᵀ, where μ is too high for X to take any interest.
/// </summary>
internal sealed class FacialReduction
{
    private const int ChunkWidth = 64;

    private readonly NullSpace _space;
    private readonly int _order, _dimension;

    // The columns [U, W, U], so that [U, W] and [W, U] are both slices.
    private readonly Buffer<double> _factors;
    private readonly Buffer<double> _images, _overlap;

    public FacialReduction(NullSpace space)
    {
        (_space, _order, _dimension) = (space, space.Basis.Rows, space.Basis.Columns);
        (_factors, _images) = (new(3L * _order * _dimension), new((long)_order * _dimension));
        _overlap = new(2 * _dimension * Math.Max(_dimension, ChunkWidth));
        space.Basis.CopyTo(Factors(0, 1));
        space.Basis.CopyTo(Factors(2, 1));
    }

    /// <summary>‖G·U‖ in the Frobenius norm.</summary>
    public double Coupling { get; private set; }

    /// <summary>Finds W = G·U − U·(Uᵀ·G·U + μ·I)/2 for the map's present adjoint G.</summary>
    public void Follow(ConstraintMap map, double gradientTrace, Workers workers)
    {
        Block<double> images = _images.AsBlock(_order, _dimension), corner = _overlap.AsBlock(_dimension, _dimension);
        map.ApplyAdjoint(_space.Basis, images, workers);
        Coupling = Scalar.Norm<double>(images.Elements);
        Dense.AdjointTimes<double>(_space.Basis, images, corner);

        // The mean eigenvalue on the complement is at least the lowest, and the cost spreads by about 1.
        double mean = (gradientTrace - Dense.Trace<double>(corner)) / (_order - _dimension);
        Dense.AddToDiagonal(corner, Math.Max(0, mean) + 1);
        Dense.TimesAdjoint<double>(_space.Basis, corner, images, -0.5, 1);
        images.CopyTo(Factors(1, 1));
    }

    /// <summary>Turns G·block into the product with the changed gradient.</summary>
    public void Correct(ReadOnlyBlock<double> block, Block<double> product) =>
        Subtract(Factors(0, 2), Factors(1, 2), block, product);

    /// <summary>Turns G into the changed gradient.</summary>
    public void Correct(Block<double> gradient) =>
        Dense.TimesAdjoint<double>(Factors(0, 2), Factors(1, 2), gradient, -1, 1);

    /// <summary>block ← P·block.</summary>
    public void Project(Block<double> block) => Subtract(_space.Basis, _space.Basis, block, block);

    /// <summary>
    /// A t with G + t·U·Uᵀ ⪰ (λ − δ)·I if P·G·P ⪰ λ·I on the complement, by the Schur complement.
    /// </summary>
    public double MultiplierFor(double lowest, double loss) =>
        (Coupling > 0 ? Coupling / loss * Coupling : 0) + Coupling + Math.Abs(lowest);

    private Block<double> Factors(int first, int count) =>
        _factors.AsBlock(_order, 3 * _dimension).SliceColumns(first * _dimension, count * _dimension);

    // product ← product − left·rightᵀ·block
    private void Subtract(
        ReadOnlyBlock<double> left, ReadOnlyBlock<double> right, ReadOnlyBlock<double> block, Block<double> product)
    {
        for (int first = 0; first < block.Columns; first += ChunkWidth)
        {
            Block<double> overlap = _overlap.AsBlock(Math.Min(ChunkWidth, block.Columns - first), right.Columns);
            Dense.AdjointTimes(block.SliceColumns(first, overlap.Rows), right, overlap);
            Dense.TimesAdjoint<double>(left, overlap, product.SliceColumns(first, overlap.Rows), -1, 1);
        }
    }
}
