using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>η·∇f − V·diag(log(w/tail))·V*, which is η·∇f − log X but for a multiple of I.</summary>
internal sealed class NegatedExponent<T>(Workspace<T> work) : IOperator<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _matrix = work.DeclareDenseMatrix();
    private readonly Buffer<T> _scaledVectors = work.DeclareBlock(), _overlap = work.DeclareSmallMatrix();
    private IReadOnlyIterate<T> _x = null!;
    private IOperator<T> _gradient = null!;
    private double _stepSize;

    private ReadOnlyBlock<T> Vectors => _x.Matrix.Vectors;

    /// <summary>V·diag(log(w/tail)).</summary>
    private Block<T> ScaledVectors => _scaledVectors.AsBlock(work.Order, _x.Rank);

    public void Set(IReadOnlyIterate<T> x, ReadOnlySpan<double> logRatios, IOperator<T> gradient, double stepSize)
    {
        (_x, _gradient, _stepSize) = (x, gradient, stepSize);
        Dense.ScaleColumns(Vectors, logRatios, ScaledVectors);
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> product)
    {
        Block<T> overlap = _overlap.AsBlock(block.Columns, _x.Rank);
        _gradient.Apply(block, product);
        work.Tall.Inner(block, Vectors, overlap);
        work.Tall.Combine(ScaledVectors, overlap, product, -1, _stepSize);
        StepSizes.RequireInRange(Scalar.LargestPart<T>(product.Elements));
    }

    public ReadOnlyBlock<T> Form()
    {
        Block<T> matrix = _matrix.AsBlock(work.Order, work.Order);
        _gradient.Form().CopyTo(matrix);
        Dense.TimesAdjoint(ScaledVectors, Vectors, matrix, -1, _stepSize);
        StepSizes.RequireInRange(Scalar.LargestPart<T>(matrix.Elements));
        return matrix;
    }
}
