using System.Numerics.Tensors;

namespace MegCore.Corpus.Objectives;

/// <summary>A real objective that forms X and its gradient in full, row after row.</summary>
internal abstract class DenseObjective(int order) : IObjective<double>
{
    private readonly double[] _x = new double[order * order];
    private readonly double[] _gradient = new double[order * order];
    private readonly double[] _column = new double[order];

    public int Order => order;

    public virtual double LowerBound => double.NegativeInfinity;

    public double Evaluate(FactoredMatrix<double> x)
    {
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _x[(i * order) + j] = _x[(j * order) + i] = x.Entry(i, j);
            }
        }

        return Evaluate(_x, _gradient);
    }

    public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product)
    {
        for (int k = 0; k < block.Columns; k++)
        {
            for (int i = 0; i < order; i++)
            {
                _column[i] = block[i, k];
            }

            for (int i = 0; i < order; i++)
            {
                product.Row(i)[k] = TensorPrimitives.Dot<double>(_gradient.AsSpan(i * order, order), _column);
            }
        }
    }

    /// <summary>Returns f and writes its gradient. It may overwrite X.</summary>
    protected abstract double Evaluate(Span<double> x, Span<double> gradient);
}
