using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>The matrix T of a Lanczos run, and what it tells of the lowest eigenvalue of the operator.</summary>
/// <remarks>
/// Everything rests on the pivots dⱼ of T − σI. While they are positive, σ lies below T's spectrum, and the
/// Lanczos polynomial of degree j has |pⱼ(σ)| = ∏ dᵢ/βᵢ.
/// </remarks>
internal sealed class Tridiagonal(Arena arena, int capacity)
{
    private readonly Buffer<double> _diagonal = arena.Declare<double>(_ => capacity);
    private readonly Buffer<double> _offDiagonal = arena.Declare<double>(_ => capacity);
    private readonly Buffer<double> _pivots = arena.Declare<double>(_ => capacity);
    private readonly Buffer<double> _eigenvector = arena.Declare<double>(_ => capacity);

    public int Order { get; private set; }

    /// <summary>At least ‖T‖, by Gershgorin.</summary>
    public double Norm { get; private set; }

    /// <summary>β of the latest step, or 0 before the first.</summary>
    public double LastOffDiagonal => Order == 0 ? 0 : _offDiagonal.Span[Order - 1];

    public void Clear() => (Order, Norm) = (0, 0);

    public void Append(double alpha, double beta)
    {
        Norm = Math.Max(Norm, LastOffDiagonal + Math.Abs(alpha) + beta);
        _diagonal.Span[Order] = alpha;
        _offDiagonal.Span[Order++] = beta;
    }

    public void CopyTo<T>(Block<T> matrix)
        where T : unmanaged
    {
        matrix.Clear();
        for (int j = 0; j < Order; j++)
        {
            matrix[j, j] = Scalar.From<T>(_diagonal.Span[j]);
            if (j > 0)
            {
                matrix[j, j - 1] = matrix[j - 1, j] = Scalar.From<T>(_offDiagonal.Span[j - 1]);
            }
        }
    }

    /// <summary>max |pⱼ(σ)| over the degrees j at which σ is still below the spectrum.</summary>
    /// <param name="shift">σ.</param>
    /// <param name="isBelowSpectrum">Whether σ is below every eigenvalue of T.</param>
    public double Growth(double shift, out bool isBelowSpectrum)
    {
        ReadOnlySpan<double> alpha = _diagonal.First(Order), beta = _offDiagonal.First(Order);
        Span<double> pivots = _pivots.First(Order);
        (double value, double largest, double carried) = (1, 1, 0);
        for (int j = 0; j < alpha.Length; j++)
        {
            pivots[j] = alpha[j] - shift - carried;
            if (!(pivots[j] > 0))
            {
                isBelowSpectrum = false;
                return largest;
            }

            value *= pivots[j] / beta[j];
            largest = value > largest ? value : largest;
            carried = beta[j] * (beta[j] / pivots[j]);
        }

        isBelowSpectrum = true;
        return largest;
    }

    /// <summary>The lowest eigenvalue of T, by bisection.</summary>
    public double LowestEigenvalue() => HighestShiftWith(growth: 0);

    /// <summary>The highest σ below T's spectrum at which some |pⱼ(σ)| reaches <paramref name="growth"/>.</summary>
    public double HighestShiftWith(double growth)
    {
        if (Norm == 0)
        {
            return 0;
        }

        bool Qualifies(double shift) => Growth(shift, out bool isBelowSpectrum) >= growth && isBelowSpectrum;

        (double low, double high) = (-2 * Norm, Norm);
        while (!Qualifies(low) && double.IsFinite(low))
        {
            (low, high) = (2 * low, low);
        }

        for (int halving = 0; halving < 56 && double.IsFinite(low); halving++)
        {
            double middle = low + (0.5 * (high - low));
            (low, high) = Qualifies(middle) ? (middle, high) : (low, middle);
        }

        return low;
    }

    /// <summary>A multiple of T's lowest eigenvector: (T − σI)⁻¹·e₁, with σ just below its eigenvalue.</summary>
    public ReadOnlySpan<double> LowestEigenvector()
    {
        double unit = Scalar.UnitOf(Norm);
        Growth(LowestEigenvalue() - (1e-12 * unit), out _);
        ReadOnlySpan<double> beta = _offDiagonal.First(Order), pivots = _pivots.First(Order);
        Span<double> x = _eigenvector.First(Order);
        x[0] = unit / pivots[0];
        for (int j = 1; j < x.Length; j++)
        {
            x[j] = -beta[j - 1] / pivots[j] * x[j - 1];
        }

        for (int j = x.Length - 2; j >= 0; j--)
        {
            x[j] -= beta[j] / pivots[j] * x[j + 1];
        }

        return x;
    }
}
