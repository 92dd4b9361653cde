using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>
/// Algorithm 1: X is exp(log X − η·G), scaled to the trace. The logarithm is what is kept from step to step, so an
/// eigenvalue that has underflowed can still come back.
/// </summary>
internal sealed class ExactUpdate<T>(Position<T> position) : IUpdate
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<double> _logWeights = position.Work.DeclareSpectrum();

    // −log X but for a multiple of I, now and in the proposal.
    private Buffer<T> _current = position.Work.DeclareDenseMatrix(), _proposed = position.Work.DeclareDenseMatrix();

    public int Rank => _work.Order;

    private Block<T> Current => _current.AsBlock(Rank, Rank);

    private Block<T> Proposed => _proposed.AsBlock(Rank, Rank);

    /// <summary>Equal weights on n vectors are τ·I/n already.</summary>
    public void ImproveColdStart()
    {
    }

    public void Adopt(double floor)
    {
        position.Trial.Reshape(Rank, Rank);
        Block<T> rows = position.Trial.Block;
        EigenvalueMaps.Log(position.Current.Weights, _logWeights.First(Rank));
        Dense.CopyAdjoint(position.Current.Block, Proposed);
        Dense.ScaleRows(Proposed, _logWeights.First(Rank), rows);
        Dense.AdjointTimes<T>(Proposed, rows, Current, -1);
        Dense.MakeHermitian(Current);
    }

    public double MassMovedAnyway(long step) => 0;

    public void Propose(long step, double stepSize)
    {
        ReadOnlySpan<double> gradient = position.Oracle.Form().Elements.Reals();
        TensorPrimitives.MultiplyAdd(gradient, stepSize, Current.Elements.Reals(), Proposed.Elements.Reals());
        StepSizes.RequireInRange(Scalar.LargestPart<T>(Proposed.Elements));

        DenseEigensolver<T> dense = _work.DenseEigensolver;
        dense.FindPairs(Proposed, Rank);
        position.Trial.Reshape(Rank, Rank);
        Dense.CopyAdjoint(dense.Vectors, position.Trial.Block);
        Softmax.Apply(dense.Values, position.Constraint.Trace, position.Trial.Weights);
        Dense.AddToDiagonal(Proposed, -dense.Values[0]);
    }

    public void Commit() => (_current, _proposed) = (_proposed, _current);
}
