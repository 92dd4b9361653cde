using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>η·∇f − V·diag(log(w/tail))·V* at the current X, which is η·∇f − log X but for a multiple of I.</summary>
internal sealed class NegatedExponent<T>(Position<T> position) : IOperator<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<T> _matrix = position.Work.DeclareDenseMatrix();
    private readonly Buffer<T> _scaledVectors = position.Work.DeclareBlock();
    private readonly Buffer<T> _overlap = position.Work.DeclareSmallMatrix();
    private double _stepSize;

    private ReadOnlyBlock<T> Vectors => position.Current.Vectors;

    /// <summary>V·diag(log(w/tail)).</summary>
    private Block<T> ScaledVectors => _scaledVectors.AsBlock(_work.Order, Vectors.Columns);

    public void Set(double stepSize, ReadOnlySpan<double> logRatios)
    {
        _stepSize = stepSize;
        Block<T> diagonal = _overlap.AsBlock(logRatios.Length, logRatios.Length);
        diagonal.Clear();
        Dense.SubtractDiagonal(diagonal, logRatios);
        _work.Tall.Combine(Vectors, diagonal, ScaledVectors, -1);
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> product)
    {
        Block<T> overlap = _overlap.AsBlock(block.Columns, Vectors.Columns);
        position.Oracle.Apply(block, product);
        _work.Tall.Inner(block, Vectors, overlap);
        _work.Tall.Combine(ScaledVectors, overlap, product, -1, _stepSize);
        StepSizes.RequireInRange(Scalar.LargestPart<T>(product.Elements));
    }

    public ReadOnlyBlock<T> Form()
    {
        Block<T> matrix = _matrix.AsBlock(_work.Order, _work.Order);
        position.Oracle.Form().CopyTo(matrix);
        Dense.TimesAdjoint(ScaledVectors, Vectors, matrix, -1, _stepSize);
        StepSizes.RequireInRange(Scalar.LargestPart<T>(matrix.Elements));
        return matrix;
    }
}
