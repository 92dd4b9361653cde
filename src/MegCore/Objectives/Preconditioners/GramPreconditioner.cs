using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>
/// For dense measurements: the Kronecker product R ⊗ (U*·R·U)/tr R, as in K-FAC (Martens and Grosse, 2015), where R is
/// the n×n Gram matrix that the objective measures.
/// </summary>
/// <remarks>R costs as much as n/2r passes, so its diagonal serves until the solve has taken that many.</remarks>
internal sealed class GramPreconditioner<T>(ObjectiveBase<T> objective, Workspace<T> work) : IPreconditioner<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Above this, the eigenvectors of R would take longer to find than a solve.</summary>
    public const int LargestOrder = 2048;

    private readonly KroneckerInverse<T> _inverse = new(work);
    private readonly DenseEigensolver<T> _eigensolver = new(work.Arena, _ => work.Order);
    private readonly Buffer<T> _basis = work.Arena.Declare<T>(_ => work.Order * work.Order);
    private readonly Buffer<T> _adjoint = work.Arena.Declare<T>(_ => work.Order * work.Order);
    private readonly Buffer<T> _turned = work.DeclareBlock();
    private long _vectorsApplied;
    private bool _hasDiagonal, _hasBasis;

    // The eigenvectors of R as columns, and as rows.
    private Block<T> Basis => _basis.AsBlock(work.Order, work.Order);

    private Block<T> Adjoint => _adjoint.AsBlock(work.Order, work.Order);

    public void Update(ReadOnlyBlock<T> factor, double shift, double damping)
    {
        // It cannot be interrupted, so it waits for a call that has as much time left as it has taken.
        if (!_hasBasis && (!_hasDiagonal || (2 * _vectorsApplied >= work.Order && work.Deadline.Allows(steps: 1))))
        {
            Measure(isWhole: _hasDiagonal);
        }

        _inverse.Update(Turn(factor), shift, damping);
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> result)
    {
        _vectorsApplied += block.Columns;
        Block<T> turned = _turned.AsBlock(work.Order, block.Columns);
        _inverse.Apply(Turn(block), _hasBasis ? turned : result);
        if (_hasBasis)
        {
            Dense.AdjointTimes<T>(Adjoint, turned, result);
        }
    }

    private ReadOnlyBlock<T> Turn(ReadOnlyBlock<T> block)
    {
        if (!_hasBasis)
        {
            return block;
        }

        Block<T> turned = _turned.AsBlock(work.Order, block.Columns);
        Dense.AdjointTimes<T>(Basis, block, turned);
        return turned;
    }

    private void Measure(bool isWhole)
    {
        Span<double> rows = _inverse.Rows;
        Block<T> gram = _basis.AsBlock(work.Order, isWhole ? work.Order : 1);
        objective.MeasureCurvature(default, gram, work.Workers);
        if (isWhole)
        {
            _eigensolver.FindPairs(gram, rows, Adjoint);
            Dense.CopyAdjoint<T>(Adjoint, Basis);
        }
        else
        {
            for (int i = 0; i < rows.Length; i++)
            {
                rows[i] = Scalar.Real(gram[i, 0]);
            }
        }

        double trace = TensorPrimitives.Sum<double>(rows), largest = _inverse.NormalizeRows();
        _inverse.Scale = trace > 0 ? largest / trace * largest : 0;
        (_hasDiagonal, _hasBasis) = (true, isWhole);
    }
}
