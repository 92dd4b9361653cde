using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>
/// For an f that sees only Z in X = [[P, Z], [Z*, Q]], proposes the X of least trace with that Z, scaled back up to τ.
/// Steps alone remove an imbalance between P and Q very slowly when the constraint is only just active.
/// </summary>
/// <remarks>
/// With J = diag(I, −I), that X is the positive part of X − J·X·J. It lies in span[V, J·V], which J maps to itself, so
/// a search space for J is all that it takes. As an operator, this class is J.
/// </remarks>
internal sealed class Balancer<T>(Position<T> position, int split) : IOperator<T>
    where T : unmanaged, INumberBase<T>
{
    private const int ShortestInterval = 16;

    // As a share of the largest weight. The guards get it, to stand out from the other vectors of weight 0.
    private const double FaintWeight = 1e-12;

    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<T> _weighted = position.Work.DeclareSmallMatrix();
    private readonly Buffer<T> _difference = position.Work.DeclareSmallMatrix();
    private long _interval, _wait;

    public void Restart() => (_interval, _wait) = (ShortestInterval, ShortestInterval);

    /// <summary>
    /// Once per step. Now and then it moves to the proposal if f is lower there, and otherwise waits longer.
    /// </summary>
    public void BalanceIfDue()
    {
        if (--_wait > 0)
        {
            return;
        }

        Iterate<T> trial = position.Trial;
        trial.Value = TryPropose() ? position.Oracle.Evaluate(trial.Matrix) : double.PositiveInfinity;
        if (trial.Value < position.Current.Value - position.Noise)
        {
            _wait = _interval = ShortestInterval;
            position.Accept();
            position.Survey();
        }
        else
        {
            _wait = _interval *= 2;
            position.Refresh();
        }
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> product)
    {
        int rest = _work.Order - split;
        block.SliceRows(0, split).CopyTo(product.SliceRows(0, split));
        TensorPrimitives.Negate(
            block.SliceRows(split, rest).Elements.Reals(), product.SliceRows(split, rest).Elements.Reals());
    }

    public ReadOnlyBlock<T> Form() => throw new UnreachableException("Only the block eigensolver forms its operator.");

    /// <summary>Puts the proposal in the trial, unless Z is 0. It spoils the survey.</summary>
    private bool TryPropose()
    {
        (Iterate<T> x, Iterate<T> trial, SearchSpace<T> space) = (position.Current, position.Trial, _work.Space);
        space.ForgetMove();
        space.Multiply(this, x.Block);
        space.Extend(this, x.Block);

        // J·X·J − X
        ReadOnlyBlock<T> reflected = space.Projection.SliceRows(0, x.Rank);
        Block<T> weighted = _weighted.AsBlock(x.Rank, space.Size);
        Block<T> difference = _difference.AsBlock(space.Size, space.Size);
        Dense.ScaleRows(reflected, x.Weights, weighted);
        Dense.AdjointTimes<T>(reflected, weighted, difference);
        Dense.SubtractDiagonal(difference, x.Weights);
        double faint = x.Rank > 0 ? FaintWeight * x.Weights[0] : 0;
        Dense.AddToDiagonal(difference.Slice(x.Rank, x.Width - x.Rank, x.Rank, x.Width - x.Rank), -faint);
        _work.DenseEigensolver.FindPairs(difference, x.Width);

        ReadOnlySpan<double> values = _work.DenseEigensolver.Values;
        int rank = 0;
        while (rank < x.Rank && values[rank] < -2 * faint)
        {
            rank++;
        }

        trial.Reshape(rank, x.Width);
        space.Rotate(x.Block, _work.DenseEigensolver.Vectors, trial.Block, keepMove: false);

        // Below a bound there is nothing to scale up to, and a penalty on the trace collects the saving.
        double scale = position.Constraint.IsSlackAt(x.Trace) ? -1 : x.Trace / TensorPrimitives.Sum(values[..rank]);
        TensorPrimitives.Multiply(values[..rank], scale, trial.Weights);
        return rank > 0;
    }
}
