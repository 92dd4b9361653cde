using System.Numerics;
using MegCore.Blas;
using MegCore.Memory;

namespace MegCore.Algebra;

/// <summary>Makes the columns of a block orthonormal, and keeps them so.</summary>
internal sealed class Orthonormalizer<T>(int order, Arena arena, TallProducts<T> tall)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>After Cholesky QR, Q*Q − I is about ε times the amplification. Up to this, that is harmless.</summary>
    public const double HarmlessAmplification = 1e4;

    /// <summary>Up to this, forming Q and starting again from it mends it.</summary>
    public const double CurableAmplification = 1e14;

    // A search space has at most three blocks.
    private readonly Buffer<T> _columns = arena.Declare<T>(width => order * Math.Min(order, 3 * width));
    private readonly Buffer<T> _reflectors = arena.Declare<T>(width => 3 * width);
    private readonly Buffer<T> _work = arena.Declare<T>(width => Lapack.QrWorkSize((int)Math.Min(order, 3 * width)));
    private readonly Buffer<T> _gram = arena.Declare<T>(width => width * width);
    private readonly Buffer<T> _defect = arena.Declare<T>(width => width * width);

    /// <summary>
    /// Householder QR of [basis, block], whose later columns replace the block. It cannot break down: where a
    /// column depends on earlier ones, it becomes some other direction that is orthogonal to them.
    /// </summary>
    public void Complete(ReadOnlyBlock<T> basis, Block<T> block)
    {
        int total = basis.Columns + block.Columns;
        Block<T> columns = _columns.AsBlock(total, order);
        Block<T> later = columns.SliceRows(basis.Columns, block.Columns);
        Dense.CopyAdjoint(basis, columns.SliceRows(0, basis.Columns));
        Dense.CopyAdjoint(block, later);
        Lapack.OrthonormalizeColumns(order, total, columns.Elements, order, _reflectors.Span, _work.Span);
        Dense.CopyAdjoint(later, block);
    }

    public void Orthonormalize(Block<T> block) => Complete(default, block);

    /// <summary>
    /// target ← the Q of source = Q·R. It is Cholesky QR, which is several times faster than Householder's, and turns
    /// to that where the columns are nearly dependent. The source is spoilt.
    /// </summary>
    public void OrthonormalizeInto(Block<T> source, Block<T> target)
    {
        int k = source.Columns;
        Block<T> gram = _gram.AsBlock(k, k), inverse = _defect.AsBlock(k, k);
        for (int pass = 0; pass < 2; pass++)
        {
            tall.HermitianInner(source, source, gram);
            double amplification = InvertCholeskyFactor(gram, gram, inverse);
            if (!(amplification <= CurableAmplification))
            {
                break;
            }

            tall.Combine(source, inverse, target);
            if (amplification <= HarmlessAmplification)
            {
                return;
            }

            target.CopyTo(source);
        }

        source.CopyTo(target);
        Orthonormalize(target);
    }

    /// <summary>
    /// Finds the lower triangular L with L·gram·L* = I, and returns the factor by which it magnifies rounding errors in
    /// columns whose own Gram matrix is <paramref name="plain"/>.
    /// </summary>
    public static double InvertCholeskyFactor(ReadOnlyBlock<T> gram, ReadOnlyBlock<T> plain, Block<T> inverse)
    {
        gram.CopyTo(inverse);
        if (!Lapack.TryInvertCholeskyFactor(gram.Rows, inverse.Elements, inverse.Stride))
        {
            return double.PositiveInfinity;
        }

        double amplification = 0;
        for (int i = 0; i < gram.Rows; i++)
        {
            Span<T> row = inverse.Row(i);
            row[(i + 1)..].Clear();
            double sum = 0;
            for (int j = 0; j <= i; j++)
            {
                sum += Scalar.SquaredMagnitude(row[j]) * Scalar.Real(plain[j, j]);
            }

            amplification = Math.Max(amplification, sum);
        }

        return amplification;
    }

    /// <summary>‖V*V − I‖ in the Frobenius norm.</summary>
    public double Defect(ReadOnlyBlock<T> v)
    {
        Block<T> defect = _defect.AsBlock(v.Columns, v.Columns);
        tall.HermitianInner(v, v, defect);
        Dense.AddToDiagonal(defect, -1);
        return Scalar.Norm<T>(defect.Elements);
    }

    public bool HasDrifted(ReadOnlyBlock<T> v) => !IsRounding(Defect(v), v.Columns);

    /// <summary>Removes the drift that rounding has left in nearly orthonormal columns, if there is any.</summary>
    public void Polish(Block<T> v)
    {
        double defect = Defect(v);
        if (IsRounding(defect, v.Columns))
        {
            return;
        }

        if (defect > 1e-8)
        {
            Orthonormalize(v);
            return;
        }

        // V ← V − ½·V·(V*V − I), the nearest orthonormal block to second order.
        Block<T> copy = _columns.AsBlock(order, v.Columns);
        v.CopyTo(copy);
        tall.Combine(copy, _defect.AsBlock(v.Columns, v.Columns), v, -0.5, 1);
    }

    private static bool IsRounding(double defect, int columns) => defect <= 4 * Scalar.Epsilon * columns;
}
