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
/// With J = diag(I, −I), that X is the positive part of X − J·X·J. As an operator, this class is J·X·J − X.
/// </remarks>
internal sealed class Balancer<T>(Position<T> position, int split) : IOperator<T>
    where T : unmanaged, INumberBase<T>
{
    private const int ShortestInterval = 16;

    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<T> _overlap = position.Work.DeclareSmallMatrix();
    private readonly Buffer<T> _coefficients = position.Work.DeclareSmallMatrix();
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
        MultiplyHalf(block.SliceRows(split, rest), split, product.SliceRows(0, split), 0);
        MultiplyHalf(block.SliceRows(0, split), 0, product.SliceRows(split, rest), split);
    }

    public ReadOnlyBlock<T> Form() => throw new UnreachableException("Only the block eigensolver forms its operator.");

    /// <summary>Puts the proposal in the trial, unless Z is 0. It spoils the survey.</summary>
    private bool TryPropose()
    {
        (Iterate<T> x, Iterate<T> trial, SearchSpace<T> space) = (position.Current, position.Trial, _work.Space);
        space.ForgetMove();
        space.Multiply(this, x.Block);
        space.Extend(this, x.Block);
        _work.DenseEigensolver.FindPairs(space.Projection, x.Width);

        ReadOnlySpan<double> values = _work.DenseEigensolver.Values;
        int rank = 0;
        while (rank < x.Rank && values[rank] < -1e-14 * x.Weights[0])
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

    // Each half of the product is −2·V[to]·diag(w)·V[from]* times the other half of the block.
    private void MultiplyHalf(ReadOnlyBlock<T> half, int from, Block<T> product, int to)
    {
        Iterate<T> x = position.Current;
        Block<T> overlap = _overlap.AsBlock(x.Rank, half.Columns);
        Block<T> coefficients = _coefficients.AsBlock(half.Columns, x.Rank);
        _work.Tall.Inner(x.Vectors.SliceRows(from, half.Rows), half, overlap);
        Dense.ScaleRows(overlap, x.Weights, overlap);
        Dense.CopyAdjoint(overlap, coefficients);
        _work.Tall.Combine(x.Vectors.SliceRows(to, product.Rows), coefficients, product, -2);
    }
}
