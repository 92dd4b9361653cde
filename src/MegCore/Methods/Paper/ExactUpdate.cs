using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// Algorithm 1: X is exp(log X − η·G), scaled to the trace. The logarithm is what is kept from step to step, so an
/// eigenvalue that has underflowed can still come back.
/// </summary>
internal sealed class ExactUpdate<T>(Workspace<T> work, TraceConstraint constraint) : IUpdate<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<double> _values = work.DeclareSpectrum();

    // −log X but for a multiple of I, now and in the proposal.
    private Buffer<T> _current = work.DeclareDenseMatrix(), _proposed = work.DeclareDenseMatrix();

    private Span<double> Values => _values.First(work.Order);

    private Block<T> Current => _current.AsBlock(work.Order, work.Order);

    private Block<T> Proposed => _proposed.AsBlock(work.Order, work.Order);

    /// <summary>Equal weights on n vectors are τ·I/n already.</summary>
    public void ImproveColdStart(Iterate<T> x)
    {
    }

    public void Start(FactoredMatrix<T> x, double floor)
    {
        EigenvalueMaps.Log(x.Weights, Values);
        Dense.ScaleColumns(x.Vectors, Values, Proposed);
        Dense.TimesAdjoint(Proposed, x.Vectors, Current, -1);
        Dense.MakeHermitian(Current);
    }

    public double MassMovedAnyway(FactoredMatrix<T> x, long step) => 0;

    public void Propose(IReadOnlyIterate<T> x, IOperator<T> gradient, long step, double stepSize, Iterate<T> next)
    {
        ReadOnlySpan<double> entries = gradient.Form().Elements.Reals();
        TensorPrimitives.MultiplyAdd(entries, stepSize, Current.Elements.Reals(), Proposed.Elements.Reals());
        StepSizes.RequireInRange(Scalar.LargestPart<T>(Proposed.Elements));

        next.Reshape(work.Order, work.Order);
        work.DenseEigensolver.FindPairsAsColumns(Proposed, Values, next.EditBasis());
        Softmax.Apply(Values, constraint.Trace, next.EditWeights());
        Dense.AddToDiagonal(Proposed, -Values[0]);
    }

    public void Commit() => (_current, _proposed) = (_proposed, _current);
}
