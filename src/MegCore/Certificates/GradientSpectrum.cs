using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>The lowest eigenpairs of the gradient, for diagnostics and for the paper's spectral start.</summary>
internal sealed class GradientSpectrum<T>(Workspace<T> work, BlockEigensolver<T> eigensolver)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _block = work.DeclareBlock();
    private readonly Buffer<double> _values = work.DeclareSpectrum();

    /// <summary>The distance from the lowest eigenvalue to the (r + 1)-th, or null at full rank.</summary>
    public double? EstimateEigengap(IReadOnlyIterate<T> x)
    {
        if (x.Rank == x.Width)
        {
            return null;
        }

        Solve(x, x.Rank + 1, tolerance: 1e-6);
        return _values.Span[x.Rank] - _values.Span[0];
    }

    /// <summary>As many pairs as there is room for, which must be no more than the rank.</summary>
    public void FindLowestPairs(IReadOnlyIterate<T> x, Block<T> vectors, Span<double> values)
    {
        Solve(x, values.Length, tolerance: 1e-8).SliceColumns(0, values.Length).CopyTo(vectors);
        _values.First(values.Length).CopyTo(values);
    }

    private Block<T> Solve(IReadOnlyIterate<T> x, int count, double tolerance)
    {
        Block<T> block = _block.AsBlock(work.Order, x.Width);
        x.Basis.CopyTo(block);
        eigensolver.Solve(x.Evaluation.Gradient, block, count, tolerance, _values.First(x.Width));
        return block;
    }
}
