using System.Numerics.Tensors;

namespace MegCore.Corpus.Objectives;

/// <summary>f = ½‖X − Y‖².</summary>
internal sealed class NearestMatrix(int order, double[] target) : DenseObjective(order)
{
    public override double LowerBound => 0;

    protected override double Evaluate(Span<double> x, Span<double> gradient)
    {
        TensorPrimitives.Subtract(x, target, gradient);
        return 0.5 * TensorPrimitives.SumOfSquares<double>(gradient);
    }
}
