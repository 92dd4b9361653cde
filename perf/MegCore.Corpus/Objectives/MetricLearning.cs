using System.Numerics.Tensors;

namespace MegCore.Corpus.Objectives;

/// <summary>f = Σ log(1 + exp(y·(aᵀXa − 1))), over differences a of pairs, with y = 1 if alike and −1 if not.</summary>
internal sealed class MetricLearning(int order, double[] differences, double[] labels) : DenseObjective(order)
{
    private readonly double[] _outer = OuterProducts(order, differences);

    public override double LowerBound => 0;

    protected override double Evaluate(Span<double> x, Span<double> gradient)
    {
        double sum = 0;
        gradient.Clear();
        for (int k = 0; k < labels.Length; k++)
        {
            ReadOnlySpan<double> outer = _outer.AsSpan(k * x.Length, x.Length);
            double margin = labels[k] * (TensorPrimitives.Dot(outer, x) - 1);
            sum += Math.Max(margin, 0) + Math.Log(1 + Math.Exp(-Math.Abs(margin)));
            TensorPrimitives.MultiplyAdd(outer, labels[k] / (1 + Math.Exp(-margin)), gradient, gradient);
        }

        return sum;
    }

    private static double[] OuterProducts(int order, double[] rows) =>
        [.. rows.Chunk(order).SelectMany(a => a.SelectMany(left => a.Select(right => left * right)))];
}
