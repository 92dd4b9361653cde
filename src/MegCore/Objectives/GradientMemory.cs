using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>
/// Forms A*(d) from the matrices of earlier steps. Along a smooth path, each d soon lies in the span of those before,
/// and combining their matrices costs far less than the m·n² of dense measurements.
/// </summary>
internal sealed class GradientMemory<T>(MeasuredObjective<T> objective, Workspace<T> work, int capacity)
    where T : unmanaged, INumberBase<T>
{
    private const int LeastCapacity = 16, MostCapacity = 48;

    // The share of d that may be left out: as little as the iterative eigensolver leaves of its residual.
    private const double Tolerance = 1e-10;

    // Orthonormal vectors q, and A*(q) for each.
    private readonly Buffer<double> _basis = work.Arena.Declare<double>(_ => (long)capacity * objective.Count);
    private readonly Buffer<T> _images = work.Arena.Declare<T>(_ => (long)capacity * work.Order * work.Order);
    private readonly double[] _coordinates = new double[capacity];
    private int _count;

    /// <summary>One that takes no more room than the measurements, or null if it would not pay.</summary>
    public static GradientMemory<T>? For(ObjectiveBase<T> objective, Workspace<T> work)
    {
        int capacity = (int)Math.Min(MostCapacity, Math.Min(work.Order, objective.MeasurementCount / work.Order));
        return objective is MeasuredObjective<T> { IsStreamed: true } measured && capacity >= LeastCapacity
            && capacity * (objective.MeasurementCount + ((double)work.Order * work.Order)) < Array.MaxLength
            ? new(measured, work, capacity)
            : null;
    }

    public void Forget() => _count = 0;

    /// <summary>Writes a matrix whose Hermitian part is the gradient, to within the tolerance.</summary>
    public void Form(Block<T> gradient)
    {
        _count %= capacity;
        Span<double> rest = Vector(_count);
        objective.Coefficients.CopyTo(rest);
        double size = Scalar.Norm<double>(rest);
        Array.Clear(_coordinates);

        // The first round leaves rounding errors as large as what remains.
        RemoveKnown(rest);
        RemoveKnown(rest);
        double novelty = Scalar.Norm<double>(rest);
        if (!(novelty <= Tolerance * size))
        {
            TensorPrimitives.Divide(rest, novelty, rest);
            objective.FormAdjoint(rest, new(Image(_count), work.Order, work.Order), work.Workers);
            _coordinates[_count++] = novelty;
        }

        Span<double> sum = gradient.Elements.Reals();
        sum.Clear();
        for (int i = 0; i < _count; i++)
        {
            TensorPrimitives.MultiplyAdd(Image(i).Reals(), _coordinates[i], sum, sum);
        }
    }

    private void RemoveKnown(Span<double> rest)
    {
        for (int i = 0; i < _count; i++)
        {
            double coordinate = Scalar.Dot<double>(Vector(i), rest);
            TensorPrimitives.MultiplyAdd(Vector(i), -coordinate, rest, rest);
            _coordinates[i] += coordinate;
        }
    }

    private Span<double> Vector(int index) => _basis.AsBlock(capacity, objective.Count).Row(index);

    private Span<T> Image(int index) => _images.AsBlock(capacity, work.Order * work.Order).Row(index);
}
