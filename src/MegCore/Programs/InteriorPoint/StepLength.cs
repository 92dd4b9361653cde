using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// The longest step that keeps L·Lᵀ + α·D positive semidefinite is −1/λ_min(L⁻¹·D·L⁻ᵀ), which a few Lanczos steps
/// estimate (Toh, 2002). It proves nothing: the next factorisation does.
/// </summary>
internal sealed class StepLength(Arena arena, int largestOrder)
{
    private const int FewestSteps = 5, MostSteps = 40;

    private readonly Tridiagonal _tridiagonal = new(arena, MostSteps);
    private readonly double[] _basis = new double[(MostSteps + 1) * largestOrder], _vector = new double[largestOrder];

    public double Find(ReadOnlyBlock<double> factor, ReadOnlyBlock<double> direction, double limit, double accuracy)
    {
        int n = factor.Rows;
        var basis = new Block<double>(_basis, MostSteps + 1, n);
        Span<double> vector = _vector.AsSpan(0, n);
        new RandomStream(1).Fill(basis.Row(0));
        double length = Scalar.Norm<double>(basis.Row(0));
        _tridiagonal.Clear();
        for (int steps = 1; ; steps++)
        {
            Span<double> last = basis.Row(steps - 1), next = basis.Row(steps);
            TensorPrimitives.Divide(last, length, last);
            last.CopyTo(vector);
            Cholesky.SolveUpper(factor, vector);
            for (int i = 0; i < n; i++)
            {
                next[i] = Scalar.Dot(direction.Row(i), vector);
            }

            Cholesky.SolveLower(factor, next);
            double diagonal = Scalar.Dot<double>(last, next);
            for (int j = steps - 1; j >= 0; j--)
            {
                TensorPrimitives.MultiplyAdd(basis.Row(j), -Scalar.Dot<double>(basis.Row(j), next), next, next);
            }

            length = Scalar.Norm<double>(next);
            if (!double.IsFinite(diagonal + length))
            {
                return 0;
            }

            _tridiagonal.Append(diagonal, length);
            bool isOver = steps == Math.Min(n, MostSteps) || length <= 1e-10 * _tridiagonal.Norm;
            if (isOver || (steps >= FewestSteps && steps % 2 == 1))
            {
                (double lowest, double error) = Estimate(length);
                if (isOver || error <= accuracy * Math.Max(1 / limit, Math.Abs(lowest)))
                {
                    return 1 / Math.Max(1 / limit, error - lowest);
                }
            }
        }
    }

    /// <summary>The lowest Ritz value, and the norm of its residual.</summary>
    private (double Lowest, double Error) Estimate(double lastOffDiagonal)
    {
        ReadOnlySpan<double> vector = _tridiagonal.LowestEigenvector();
        double share = Math.Abs(vector[^1]) / Scalar.Norm(vector);
        return (_tridiagonal.LowestEigenvalue(), lastOffDiagonal * (share <= 1 ? share : 1));
    }
}
