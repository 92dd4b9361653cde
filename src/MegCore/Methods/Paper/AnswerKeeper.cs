using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>Keeps the average of the iterates, or a uniform draw by reservoir sampling.</summary>
internal sealed class AnswerKeeper<T>(Oracle<T> oracle, double trace, Answer answer)
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = oracle.Work;
    private readonly Iterate<T> _drawn = new(oracle);
    private readonly Buffer<T> _negatedMean = oracle.Work.DeclareDenseMatrix();
    private readonly Buffer<T> _weighted = oracle.Work.DeclareDenseMatrix();
    private RandomStream _random = oracle.Work.Random.Fork();
    private long _count;

    private Block<T> NegatedMean => _negatedMean.AsBlock(_work.Order, _work.Order);

    public void Restart(IReadOnlyIterate<T> x)
    {
        _count = 0;
        Observe(x);
    }

    public void Observe(IReadOnlyIterate<T> x)
    {
        _count++;
        if (answer == Answer.Uniform && _random.NextBits() % (ulong)_count == 0)
        {
            _drawn.CopyFrom(x);
        }
        else if (answer == Answer.Average)
        {
            Block<T> weighted = _weighted.AsBlock(_work.Order, _work.Order);
            Dense.ScaleColumns(x.Basis, x.Matrix.Weights, weighted);
            Dense.TimesAdjoint(weighted, x.Basis, NegatedMean, -1.0 / _count, 1 - (1.0 / _count));
        }
    }

    public void Write(Iterate<T> x)
    {
        if (answer == Answer.Uniform)
        {
            x.CopyFrom(_drawn);
            return;
        }

        x.Reshape(_work.Order, _work.Order);
        Span<double> weights = x.EditWeights();
        _work.DenseEigensolver.FindPairsAsColumns(NegatedMean, weights, x.EditBasis());

        // Rounding can leave an eigenvalue just below 0.
        TensorPrimitives.Min(weights, 0, weights);
        TensorPrimitives.Multiply(weights, trace / x.Matrix.Trace, weights);
    }
}
