using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>Conjugate gradients on the normal equations (CGLS) of A·y = b, after equilibration.</summary>
internal sealed class LeastSquares
{
    private const double Reduction = 1e-10;

    private readonly SparseRows _matrix, _transpose;
    private readonly double[] _rowUnits, _columnUnits;
    private readonly long _iterationLimit;

    /// <param name="transpose">Aᵀ.</param>
    public LeastSquares(SparseRows transpose)
    {
        _matrix = transpose.NormalizeRows(out _columnUnits).Transpose().NormalizeRows(out _rowUnits);
        _transpose = _matrix.Transpose();

        // The work is linear in the entries, beyond an allowance that lets a small system run to its end.
        _iterationLimit = Math.Min(100 + (20L * _matrix.ColumnCount), 200 + (100_000_000 / (1 + _matrix.EntryCount)));
    }

    /// <returns>Whether the residual fell to a hundredth or less.</returns>
    public bool TrySolve(double[] rightSides, Span<double> solution)
    {
        double[] residual = new double[rightSides.Length], image = new double[rightSides.Length];
        double[] gradient = new double[solution.Length], direction = new double[solution.Length];
        TensorPrimitives.Divide(rightSides, _rowUnits, residual);
        double unit = Scalar.UnitOf(Scalar.LargestPart<double>(residual));
        TensorPrimitives.Divide(residual, unit, residual);
        solution.Clear();
        double start = Scalar.Norm<double>(residual), left = start, previous = double.PositiveInfinity;
        for (long iteration = 0; iteration < _iterationLimit && left > Reduction * start; iteration++)
        {
            _transpose.Multiply(residual, gradient, Workers.CallingThread);
            double slope = Scalar.Dot<double>(gradient, gradient);
            if (!(Math.Sqrt(slope) > Reduction * left))
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(direction, slope / previous, gradient, direction);
            _matrix.Multiply(direction, image, Workers.CallingThread);
            double step = slope / Scalar.Dot<double>(image, image);
            TensorPrimitives.MultiplyAdd(direction, step, solution, solution);
            TensorPrimitives.MultiplyAdd(image, -step, residual, residual);
            (previous, left) = (slope, Scalar.Norm<double>(residual));
        }

        TensorPrimitives.Multiply(solution, unit, solution);
        TensorPrimitives.Divide(solution, _columnUnits, solution);
        return left < 0.01 * start;
    }
}
