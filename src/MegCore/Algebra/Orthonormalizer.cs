using System.Numerics;
using MegCore.Blas;
using MegCore.Memory;

namespace MegCore.Algebra;

/// <summary>Makes the columns of a block orthonormal, and keeps them so.</summary>
internal sealed class Orthonormalizer<T>(int order, Arena arena, TallProducts<T> tall)
    where T : unmanaged, INumberBase<T>
{
    // A search space has at most three blocks.
    private readonly Buffer<T> _columns = arena.Declare<T>(width => order * Math.Min(order, 3 * width));
    private readonly Buffer<T> _reflectors = arena.Declare<T>(width => 3 * width);
    private readonly Buffer<T> _work = arena.Declare<T>(width => Lapack.QrWorkSize((int)Math.Min(order, 3 * width)));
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

    /// <summary>‖V*V − I‖ in the Frobenius norm.</summary>
    public double Defect(ReadOnlyBlock<T> v)
    {
        Block<T> defect = _defect.AsBlock(v.Columns, v.Columns);
        tall.HermitianInner(v, v, defect);
        Dense.AddToDiagonal(defect, -1);
        return Scalar.Norm<T>(defect.Elements);
    }

    /// <summary>Removes the drift that rounding has left in nearly orthonormal columns, if there is any.</summary>
    /// <returns>Whether the block changed.</returns>
    public bool Polish(Block<T> v)
    {
        double defect = Defect(v);
        if (defect <= 4 * Scalar.Epsilon * v.Columns)
        {
            return false;
        }

        if (defect > 1e-8)
        {
            Orthonormalize(v);
            return true;
        }

        // V ← V − ½·V·(V*V − I), the nearest orthonormal block to second order.
        Block<T> copy = _columns.AsBlock(order, v.Columns);
        v.CopyTo(copy);
        tall.Combine(copy, _defect.AsBlock(v.Columns, v.Columns), v, -0.5, 1);
        return true;
    }
}
