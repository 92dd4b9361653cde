using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>
/// Ridge regression by its normal equations, (Σ w·b·bᵀ + λ·I)·x = Σ t·b. It takes any number of terms in fixed room.
/// </summary>
internal sealed class Ridge(int rank)
{
    // So many terms join the matrix in one product.
    private const int TermsAtOnce = 64;

    private readonly double[] _terms = new double[TermsAtOnce * rank], _matrix = new double[rank * rank];
    private readonly double[] _right = new double[rank];
    private int _waiting;

    private Block<double> Matrix => new(_matrix, rank, rank);

    /// <summary>Shifts a Gram matrix, by a little more for rounding, and replaces it by its Cholesky factor.</summary>
    public static void Factor(Block<double> gram, double shift)
    {
        Dense.AddToDiagonal(gram, shift + (gram.Rows * Scalar.Epsilon * Dense.Trace<double>(gram)));
        if (!Cholesky.TryFactor(gram))
        {
            throw new ArithmeticException("The covariance of the fit is not positive definite.");
        }
    }

    /// <summary>Forgets the terms. The matrix starts as this one, or as 0.</summary>
    public void Begin(ReadOnlySpan<double> gram = default)
    {
        Array.Clear(_matrix);
        Array.Clear(_right);
        gram.CopyTo(_matrix);
        _waiting = 0;
    }

    public void Add(ReadOnlySpan<double> loading, double weight, double target)
    {
        TensorPrimitives.MultiplyAdd(loading, target, _right, _right);
        TensorPrimitives.Multiply(loading, Math.Sqrt(weight), _terms.AsSpan(_waiting * rank, rank));
        if (++_waiting == TermsAtOnce)
        {
            Flush();
        }
    }

    public void Solve(double shift, Span<double> x)
    {
        Flush();
        Factor(Matrix, shift);
        _right.CopyTo(x);
        Cholesky.SolveLower(Matrix, x);
        Cholesky.SolveUpper(Matrix, x);
    }

    private void Flush()
    {
        if (_waiting > 0)
        {
            var terms = new ReadOnlyBlock<double>(_terms, _waiting, rank);
            Dense.AdjointTimes(terms, terms, Matrix, beta: 1);
            _waiting = 0;
        }
    }
}
