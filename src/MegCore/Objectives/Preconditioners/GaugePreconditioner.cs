using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>
/// Mends a preconditioner for loss(Z) + μ·tr X/2, where U = [L; R] and Z = L·Rᵀ. A move to [L·(I + S); R·(I − Sᵀ)]
/// keeps Z to first order, so only the penalty curves along it, by 2μ. A diagonal takes that curvature for a singular
/// value of Z, which on clean data is a million times more. So the inverse along these r² moves is added.
/// </summary>
/// <param name="inner">The loss's.</param>
/// <param name="height">That of L.</param>
/// <param name="penalty">μ.</param>
/// <param name="work">The solver's.</param>
internal sealed class GaugePreconditioner(
    IPreconditioner<double> inner, int height, double penalty, Workspace<double> work) : IPreconditioner<double>
{
    private readonly Buffer<double> _factor = work.DeclareBlock(), _squares = work.DeclareSpectrum();
    private readonly Buffer<double> _upper = work.DeclareSmallMatrix(), _lower = work.DeclareSmallMatrix();
    private double _shift;

    public void Update(ReadOnlyBlock<double> factor, double shift, double damping)
    {
        // Outside the span of U the penalty curves by μ as well.
        _shift = Math.Max(shift + damping, penalty);
        inner.Update(factor, _shift, damping: 0);
        int r = factor.Columns;
        factor.CopyTo(_factor.AsBlock(factor.Rows, r));
        Block<double> gram = _upper.AsBlock(r, r);
        work.Tall.Inner(factor, factor, gram);
        for (int k = 0; k < r; k++)
        {
            _squares.Span[k] = gram[k, k] / 2;
        }
    }

    public void Apply(ReadOnlyBlock<double> block, Block<double> result)
    {
        inner.Apply(block, result);
        (int r, int width) = (block.Columns, block.Rows - height);
        Block<double> factor = _factor.AsBlock(block.Rows, r);
        Block<double> upper = _upper.AsBlock(r, r), lower = _lower.AsBlock(r, r);
        Block<double> left = factor.SliceRows(0, height), right = factor.SliceRows(height, width);
        work.Tall.Inner(left, block.SliceRows(0, height), upper);
        work.Tall.Inner(right, block.SliceRows(height, width), lower);

        // A skew S only rotates U, so S is the symmetric part of Lᵀ·g − gᵀ·R, with each entry scaled.
        for (int k = 0; k < r; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                double along = (upper[k, l] + upper[l, k] - lower[k, l] - lower[l, k]) / 2;
                upper[k, l] = upper[l, k] = along * Boost(_squares.Span[k], _squares.Span[l]);
            }
        }

        work.Tall.Combine(left, upper, result.SliceRows(0, height), 1, 1);
        work.Tall.Combine(right, upper, result.SliceRows(height, width), -1, 1);
    }

    /// <summary>
    /// What a diagonal lacks of the inverse curvature for two singular values, over the move's squared length. The
    /// second order of a move does change Z, so where the shift says that U is far from the optimum, it counts too.
    /// </summary>
    private double Boost(double first, double second)
    {
        double lack = (1 / (penalty + _shift)) - (1 / (Math.Min(first, second) + _shift));
        return lack > 0 ? lack / (first + second) : 0;
    }
}
