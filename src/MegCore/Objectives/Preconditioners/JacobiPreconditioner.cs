using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>Divides by the diagonal of the Gauss–Newton matrix, which the objective measures.</summary>
internal sealed class JacobiPreconditioner(ObjectiveBase<double> objective, Workspace<double> work)
    : IPreconditioner<double>
{
    private readonly Buffer<double> _inverse = work.DeclareBlock(), _squares = work.DeclareBlock();

    public void Update(ReadOnlyBlock<double> factor, double shift, double damping)
    {
        Block<double> inverse = _inverse.AsBlock(factor.Rows, factor.Columns);
        Block<double> squares = _squares.AsBlock(factor.Rows, factor.Columns);
        work.Vectors.Multiply(factor.Elements, factor.Elements, squares.Elements);
        objective.MeasureCurvature(squares, inverse, work.Workers);
        TensorPrimitives.Add(inverse.Elements, shift + damping, inverse.Elements);
        TensorPrimitives.Reciprocal(inverse.Elements, inverse.Elements);
    }

    public void Apply(ReadOnlyBlock<double> block, Block<double> result) =>
        work.Vectors.Multiply(block.Elements, _inverse.First(block.Elements.Length), result.Elements);
}
