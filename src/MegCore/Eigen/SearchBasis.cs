using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>
/// An orthonormal basis Q = [V, D]·Z of an orthonormal block V and any directions D. Q is never formed: the small
/// triangular Z is folded into the products that use it, which saves two of cost n·k².
/// </summary>
internal sealed class SearchBasis<T>(int order, Arena arena, TallProducts<T> tall, Orthonormalizer<T> orthonormalizer)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _transform = arena.Declare<T>(width => 9 * width * width);
    private readonly Buffer<T> _coefficients = arena.Declare<T>(width => 9 * width * width);
    private readonly Buffer<T> _products = arena.Declare<T>(width => 6 * width * width);
    private readonly Buffer<T> _gram = arena.Declare<T>(width => 4 * width * width);

    /// <summary>The number of columns of Q.</summary>
    public int Size { get; private set; }

    /// <summary>Z.</summary>
    public Block<T> Transform => _transform.AsBlock(Size, Size);

    /// <summary>[V, D]*·D, for k vectors and so many directions.</summary>
    public Block<T> Products(int k, int count) => _products.AsBlock(k + count, count);

    /// <summary>
    /// Finds Z from <see cref="Products"/>, which the caller has set. Where D is too close to dependent for that, D is
    /// first replaced by a better block.
    /// </summary>
    /// <returns>Whether D is as it was.</returns>
    public bool Build(ReadOnlyBlock<T> v, Block<T> d, Block<T> scratch)
    {
        Size = v.Columns + d.Columns;
        Block<T> products = Products(v.Columns, d.Columns);
        Block<T> overlap = products.SliceRows(0, v.Columns), gram = products.SliceRows(v.Columns, d.Columns);

        // Directions that would fill the whole space are bound to be nearly dependent.
        for (int pass = 0; pass < 3 && Size < order; pass++)
        {
            double amplification = FactorGram(overlap, gram);
            if (amplification <= Orthonormalizer<T>.HarmlessAmplification)
            {
                return pass == 0;
            }

            if (!(amplification <= Orthonormalizer<T>.CurableAmplification))
            {
                break;
            }

            // D ← [V, D]·(the later columns of Z)
            Block<T> coefficients = _coefficients.AsBlock(d.Columns, Size);
            Dense.CopyAdjoint(Transform.SliceColumns(v.Columns, d.Columns), coefficients);
            tall.Combine(d, coefficients.SliceColumns(v.Columns, d.Columns), scratch);
            tall.Combine(v, coefficients.SliceColumns(0, v.Columns), scratch, beta: 1);
            scratch.CopyTo(d);
            tall.Inner(v, d, overlap);
            tall.HermitianInner(d, d, gram);
        }

        orthonormalizer.Complete(v, d);
        Dense.SetIdentity(Transform);
        return false;
    }

    /// <summary>Y·Z*: the rows of Y, which combine the columns of Q, as combinations of [V, D].</summary>
    public ReadOnlyBlock<T> Unfold(ReadOnlyBlock<T> y)
    {
        Block<T> coefficients = _coefficients.AsBlock(y.Rows, Size);
        Dense.TimesAdjoint(y, Transform, coefficients);
        return coefficients;
    }

    /// <summary>Cholesky orthogonalisation. Returns the factor by which it magnifies rounding errors.</summary>
    private double FactorGram(ReadOnlyBlock<T> overlap, ReadOnlyBlock<T> plainGram)
    {
        (int k, int count) = (overlap.Rows, overlap.Columns);
        Block<T> gram = _gram.AsBlock(count, count);
        plainGram.CopyTo(gram);

        // With C = V*D, the lower triangular L has L·(D*D − C*C)·L* = I.
        Dense.AdjointTimes<T>(overlap, overlap, gram, -1, 1);
        double amplification = Orthonormalizer<T>.InvertCholeskyFactor(gram, plainGram, gram);
        if (double.IsInfinity(amplification))
        {
            return amplification;
        }

        // Z = [[I, −C·L*], [0, L*]]
        Dense.SetIdentity(Transform);
        Dense.TimesAdjoint<T>(overlap, gram, Transform.Slice(0, k, k, count), -1);
        Dense.CopyAdjoint(gram, Transform.Slice(k, count, k, count));
        return amplification;
    }
}
