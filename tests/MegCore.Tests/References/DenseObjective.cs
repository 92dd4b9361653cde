using System.Numerics;

namespace MegCore.Tests.References;

/// <summary>f and its gradient, on whole matrices.</summary>
internal delegate (double Value, Matrix Gradient) Formula(Matrix x);

/// <summary>A user's objective of the plainest kind, with none of the optional members.</summary>
internal sealed class DenseObjective<T>(int order, Formula formula) : IObjective<T>
    where T : unmanaged, INumberBase<T>
{
    private Matrix _gradient = new(order);

    public int Order => order;

    public double Evaluate(FactoredMatrix<T> x)
    {
        (double value, _gradient) = formula(Matrix.From(x));
        return value;
    }

    public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product) => _gradient.Multiply(block, product);
}
