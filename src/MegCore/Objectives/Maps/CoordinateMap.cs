using System.Numerics.Tensors;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>Entries of a real X in no order. It is slower than <see cref="EntryMap"/>, but free to change.</summary>
internal sealed class CoordinateMap(int order, int count) : MeasurementMap<double>(order, count)
{
    private readonly int[] _rows = new int[count], _columns = new int[count];
    private readonly double[] _coefficients = new double[count];

    /// <summary>A batch of the entries at these positions.</summary>
    public static Batch<double> BatchOf(int order, int[] rows, int[] columns, int size)
    {
        var map = new CoordinateMap(order, size);
        return new(map, chosen =>
        {
            for (int i = 0; i < size; i++)
            {
                (map._rows[i], map._columns[i]) = (rows[chosen[i]], columns[chosen[i]]);
            }
        });
    }

    /// <summary>product ← ½·(S + Sᵀ)·block, for the sparse S with these entries.</summary>
    public static void Multiply(
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlyBlock<double> block,
        Block<double> product)
    {
        product.Clear();
        for (int i = 0; i < values.Length; i++)
        {
            Span<double> first = product.Row(rows[i]), second = product.Row(columns[i]);
            TensorPrimitives.MultiplyAdd(block.Row(columns[i]), 0.5 * values[i], first, first);
            TensorPrimitives.MultiplyAdd(block.Row(rows[i]), 0.5 * values[i], second, second);
        }
    }

    public override Batch<double> CreateBatch(int groupCount) => BatchOf(Order, _rows, _columns, groupCount);

    public override void SetCoefficients(ReadOnlySpan<double> coefficients) => coefficients.CopyTo(_coefficients);

    public override void ApplyAdjoint(ReadOnlyBlock<double> block, Block<double> product, Workers workers) =>
        Multiply(_rows, _columns, _coefficients, block, product);

    protected override void MeasureLowRank(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
    {
        var matrix = new FactoredMatrix<double>(vectors, weights);
        for (int i = 0; i < Count; i++)
        {
            measurements[i] = matrix.Entry(_rows[i], _columns[i]);
        }
    }
}
