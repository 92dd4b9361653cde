using System.Numerics;
using MegCore.Tests.References;

namespace MegCore.Tests.Checks;

/// <summary>A user's objective that counts its calls, and whose optional members may each be wrong.</summary>
internal sealed class Written<T>(Formula formula) : IStochasticObjective<T>
    where T : unmanaged, INumberBase<T>
{
    private Matrix _gradient = new(Formulas.Order);

    public int Order => Formulas.Order;

    public Formula Formula { get; set; } = formula;

    public double LowerBound { get; set; } = double.NegativeInfinity;

    public ObjectiveTraits Traits { get; init; } = ObjectiveTraits.None;

    /// <summary>The multiple of the gradient that is formed at a tolerance, or null for no such member.</summary>
    public Func<double, double>? Formed { get; init; }

    /// <summary>The multiple of the product that the fused evaluation gives, or null for no such member.</summary>
    public double? Fused { get; init; }

    public int Evaluations { get; private set; }

    public int Products { get; private set; }

    public int HighestRank { get; private set; }

    public double Evaluate(FactoredMatrix<T> x)
    {
        (Evaluations, HighestRank) = (Evaluations + 1, Math.Max(HighestRank, x.Rank));
        (double value, _gradient) = Formula(Matrix.From(x));
        return value;
    }

    public double Sample(FactoredMatrix<T> x, int batchSize, Random random)
    {
        (double value, Matrix gradient) = Formula(Matrix.From(x));
        _gradient = Formulas.Times(2 * random.NextDouble(), gradient);
        return value + random.NextDouble() - 0.5;
    }

    public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product)
    {
        Products += block.Columns;
        _gradient.Multiply(block, product);
    }

    public double? TryEvaluateAndApply(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product)
    {
        if (Fused is not { } multiple)
        {
            return null;
        }

        double value = Evaluate(new(block.SliceColumns(0, weights.Length), weights));
        Formulas.Times(multiple, _gradient).Multiply(block, product);
        return value;
    }

    public bool TryFormGradient(Block<T> gradient, double tolerance)
    {
        for (int k = 0; Formed is not null && k < Order * Order; k++)
        {
            gradient[k / Order, k % Order] = T.CreateTruncating(Formed(tolerance) * _gradient[k / Order, k % Order]);
        }

        return Formed is not null;
    }
}
