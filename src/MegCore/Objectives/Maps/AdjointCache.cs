using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>
/// Forms A*(d) from the matrices of earlier steps. Along a smooth path, each d soon lies in the span of those before,
/// and combining their matrices costs far less than the m·n² of dense measurements.
/// </summary>
internal sealed class AdjointCache<T>(MeasurementMap<T> map, int capacity)
    where T : unmanaged, INumberBase<T>
{
    // With fewer, the span never catches up with the path. More take longer to combine than they save.
    private const int LeastCapacity = 16, MostCapacity = 48;

    // Orthonormal vectors q, and A*(q) for each.
    private readonly Buffer<double> _basis = new((long)capacity * map.Count);
    private readonly Buffer<T> _images = new((long)capacity * map.Order * map.Order);
    private readonly double[] _coordinates = new double[capacity];
    private int _count;

    /// <summary>One that takes no more room than the measurements, or null if it would not pay.</summary>
    public static AdjointCache<T>? For(MeasurementMap<T> map)
    {
        int capacity = Math.Min(MostCapacity, Math.Min(map.Order, map.Count / map.Order));
        double length = capacity * (map.Count + ((double)map.Order * map.Order));
        return map.Traits.IsMemoryBound && capacity >= LeastCapacity && length < Array.MaxLength
            && MemoryBudget.HasRoomFor(length * sizeof(double)) ? new(map, capacity) : null;
    }

    public void Forget() => _count = 0;

    /// <summary>Writes a matrix whose Hermitian part is A*(d), leaving out at most this share of d.</summary>
    public void Form(ReadOnlySpan<double> d, double tolerance, Block<T> matrix, Workers workers)
    {
        _count %= capacity;
        Span<double> rest = Vector(_count);
        d.CopyTo(rest);
        Array.Clear(_coordinates);

        // The first round leaves rounding errors as large as what remains.
        RemoveKnown(rest);
        RemoveKnown(rest);
        double length = Scalar.Norm<double>(rest);
        if (!(length <= tolerance * Scalar.Norm(d)))
        {
            TensorPrimitives.Divide(rest, length, rest);
            map.SetCoefficients(rest);
            map.TryFormAdjoint(Image(_count), workers);
            map.SetCoefficients(d);
            _coordinates[_count++] = length;
        }

        matrix.Clear();
        for (int i = 0; i < _count; i++)
        {
            for (int row = 0; row < map.Order; row++)
            {
                Span<double> sum = matrix.Row(row).Reals();
                TensorPrimitives.MultiplyAdd(Image(i).Row(row).Reals(), _coordinates[i], sum, sum);
            }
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

    private Span<double> Vector(int index) => _basis.AsBlock(capacity, map.Count).Row(index);

    private Block<T> Image(int index) =>
        _images.AsBlock(capacity * map.Order, map.Order).SliceRows(index * map.Order, map.Order);
}
