using System.Numerics.Tensors;
using MegCore;

internal sealed class DiagonalFitPreconditioner : IPreconditioner<double>
{
    private double[] _factor = [];
    private double _shift;

    public void Update(ReadOnlyBlock<double> factor, double shift, double damping)
    {
        int length = factor.Rows * factor.Columns;
        _factor = _factor.Length < length ? new double[length] : _factor;
        factor.CopyTo(new Block<double>(_factor, factor.Rows, factor.Columns));
        _shift = shift + damping;
    }

    public void Apply(ReadOnlyBlock<double> block, Block<double> result)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            ReadOnlySpan<double> u = _factor.AsSpan(i * block.Columns, block.Columns), row = block.Row(i);
            double along = 4 * TensorPrimitives.Dot(u, row) / (_shift + (4 * TensorPrimitives.Dot(u, u)));
            TensorPrimitives.MultiplyAdd(u, -along, row, result.Row(i));
            TensorPrimitives.Divide(result.Row(i), _shift, result.Row(i));
        }
    }
}
