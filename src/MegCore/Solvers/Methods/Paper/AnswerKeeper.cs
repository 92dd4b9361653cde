using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>
/// Keeps the average or a uniform draw of the iterates, and puts it in place of the last one when asked.
/// </summary>
internal sealed class AnswerKeeper<T>(Position<T> position, Answer answer)
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = position.Work;
    private readonly Iterate<T> _last = new(position.Work), _drawn = new(position.Work);
    private readonly Buffer<T> _negatedMean = position.Work.DeclareDenseMatrix();
    private readonly Buffer<T> _rows = position.Work.DeclareDenseMatrix();
    private readonly Buffer<T> _weightedRows = position.Work.DeclareDenseMatrix();
    private RandomStream _random = position.Work.Random.Fork();
    private long _count;
    private bool _isShown;

    private int Order => _work.Order;

    public void Restart() => (_count, _isShown) = (0, false);

    /// <summary>Takes the current X into account.</summary>
    public void Observe()
    {
        _count++;
        Iterate<T> x = position.Current;
        if (answer == Answer.Uniform && _random.NextBits() % (ulong)_count == 0)
        {
            _drawn.CopyFrom(x);
        }
        else if (answer == Answer.Average)
        {
            Block<T> rows = _rows.AsBlock(Order, Order), weighted = _weightedRows.AsBlock(Order, Order);
            Dense.CopyAdjoint(x.Block, rows);
            Dense.ScaleRows(rows, x.Weights, weighted);
            Dense.AdjointTimes<T>(
                rows, weighted, _negatedMean.AsBlock(Order, Order), -1.0 / _count, 1 - (1.0 / _count));
        }
    }

    public void Show()
    {
        if (_isShown)
        {
            return;
        }

        Iterate<T> x = position.Current;
        _last.CopyFrom(x);
        _isShown = true;
        if (answer == Answer.Uniform)
        {
            x.CopyFrom(_drawn);
            return;
        }

        _work.DenseEigensolver.FindPairs(_negatedMean.AsBlock(Order, Order), Order);
        Dense.CopyAdjoint(_work.DenseEigensolver.Vectors, x.Block);

        // Rounding can leave an eigenvalue just below 0.
        TensorPrimitives.Min(_work.DenseEigensolver.Values, 0, x.Weights);
        TensorPrimitives.Multiply(x.Weights, position.Constraint.Trace / x.Trace, x.Weights);
    }

    /// <summary>Puts the last iterate back.</summary>
    public void Hide()
    {
        if (_isShown)
        {
            position.Current.CopyFrom(_last);
            _isShown = false;
        }
    }
}
