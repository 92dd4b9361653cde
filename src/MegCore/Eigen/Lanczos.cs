using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>
/// Brackets the lowest eigenvalue λ of A on the complement of an orthonormal block V, in O(n) memory. The caller
/// passes the same A and V to every call of one run.
/// </summary>
/// <remarks>
/// The Lanczos vector pⱼ(A)·q has length 1, so an eigenvector u has |⟨u, q⟩|·|pⱼ(λ)| ≤ 1. A random q is unlikely to
/// be nearly orthogonal to u, so λ cannot lie where |pⱼ| is huge. This is one event for all j, so a run may stop
/// whenever it likes, and it does not need the vectors to stay orthogonal.
/// </remarks>
internal sealed class Lanczos<T>(int order, Arena arena, TallProducts<T> tall, RandomStream random)
    where T : unmanaged, INumberBase<T>
{
    public const int MaxSteps = 1 << 15;

    /// <summary>The chance that any lower bound since <see cref="RenewRiskBudget"/> is wrong.</summary>
    public const double Risk = 1e-9;

    private readonly Tridiagonal _matrix = new(arena, MaxSteps);
    private readonly Buffer<T> _overlap = arena.Declare<T>(width => width);
    private Buffer<T> _previous = arena.Declare<T>(_ => order);
    private Buffer<T> _current = arena.Declare<T>(_ => order);
    private Buffer<T> _next = arena.Declare<T>(_ => order);
    private RandomStream _random = random;
    private RandomStream _start;
    private double _runs;
    private double _provingGrowth;

    public int Steps => _matrix.Order;

    /// <summary>Whether no step can follow. An invariant subspace makes both ends of the bracket exact.</summary>
    public bool IsExhausted => Steps == MaxSteps || (Steps > 0 && _matrix.LastOffDiagonal == 0);

    /// <summary>The scale of A, for rounding margins.</summary>
    public double Norm => _matrix.Norm;

    /// <summary>The latest Lanczos vector q.</summary>
    public ReadOnlyBlock<T> Current => _current.AsBlock(order, 1);

    /// <summary>Room for A·q.</summary>
    public Block<T> Image => _next.AsBlock(order, 1);

    /// <summary>The lowest Ritz value, which λ cannot exceed.</summary>
    public double UpperBound() => _matrix.LowestEigenvalue();

    /// <summary>At most λ, but for the stated <see cref="Risk"/>.</summary>
    public double LowerBound() => _matrix.HighestShiftWith(_provingGrowth);

    /// <summary>Writes T, whose order is the number of steps.</summary>
    public void CopyMatrixTo(Block<T> matrix) => _matrix.CopyTo(matrix);

    public void RenewRiskBudget() => _runs = 0;

    /// <summary>Run k takes the share 1/(k·(k + 1)) of the risk, and these sum to 1.</summary>
    public double TakeRisk() => Risk / (++_runs * (_runs + 1));

    /// <summary>Another like this, with memory and random vectors of its own.</summary>
    public Lanczos<T> Fork() => new(order, arena, tall, _random.Fork());

    /// <summary>Begins a run from a fresh random vector.</summary>
    public void Start(ReadOnlyBlock<T> v) => Start(v, TakeRisk());

    /// <summary>The same, for a caller who accounts for the chance that this run's bound is wrong.</summary>
    public void Start(ReadOnlyBlock<T> v, double risk)
    {
        // For x uniform in [−1, 1]ⁿ and a unit u, ⟨u, x⟩ has a density of at most 1/√2 (Ball's cube slicing), so
        // P(|⟨u, x⟩| < s) ≤ √2·s.
        _start = _random.Fork();
        _provingGrowth = Rewind(v) * Math.Sqrt(2) / risk;
    }

    public void Step(IOperator<T> a, ReadOnlyBlock<T> v)
    {
        a.Apply(Current, Image);
        Advance(v);
    }

    /// <summary>Ends a step, once <see cref="Image"/> is written.</summary>
    public void Advance(ReadOnlyBlock<T> v)
    {
        Span<double> previous = _previous.First(order).Reals(), current = _current.First(order).Reals();
        Span<double> next = _next.First(order).Reals();
        TensorPrimitives.MultiplyAdd(previous, -_matrix.LastOffDiagonal, next, next);
        double alpha = TensorPrimitives.Dot<double>(current, next);
        TensorPrimitives.MultiplyAdd(current, -alpha, next, next);
        _matrix.Append(alpha, DeflateAndNormalize(v, _next));
        (_previous, _current, _next) = (_current, _next, _previous);
    }

    /// <summary>Steps until λ is known to lie above the threshold (true) or not (false), or gives up (null).</summary>
    public bool? TryProveAbove(IOperator<T> a, ReadOnlyBlock<T> v, double threshold, int maxSteps)
    {
        while (true)
        {
            bool isProven = _matrix.Growth(threshold, out bool isBelowSpectrum) >= _provingGrowth;
            if (!isBelowSpectrum || isProven)
            {
                return isBelowSpectrum;
            }

            if (Steps >= maxSteps || IsExhausted)
            {
                return null;
            }

            Step(a, v);
        }
    }

    /// <summary>The Ritz vector of <see cref="UpperBound"/>, not normalised, by running the same steps again.</summary>
    /// <returns>False if the deadline came first.</returns>
    public bool FindRitzVector(IOperator<T> a, ReadOnlyBlock<T> v, Span<T> vector, in Deadline deadline = default)
    {
        ReadOnlySpan<double> coefficients = _matrix.LowestEigenvector();
        Rewind(v);
        vector.Clear();
        foreach (double coefficient in coefficients)
        {
            if (deadline.HasPassed)
            {
                return false;
            }

            TensorPrimitives.MultiplyAdd(_current.First(order).Reals(), coefficient, vector.Reals(), vector.Reals());
            Step(a, v);
        }

        return true;
    }

    private double Rewind(ReadOnlyBlock<T> v)
    {
        RandomStream stream = _start;
        stream.Fill(_current.First(order));
        _previous.First(order).Clear();
        _matrix.Clear();
        return DeflateAndNormalize(v, _current);
    }

    /// <summary>x ← (I − V·V*)·x, scaled to length 1. Returns the length before scaling.</summary>
    private double DeflateAndNormalize(ReadOnlyBlock<T> v, Buffer<T> buffer)
    {
        Block<T> x = buffer.AsBlock(order, 1);
        Block<T> overlap = _overlap.AsBlock(1, v.Columns);
        double length = 0;

        // When most of x lay in span V, what is left is not yet orthogonal to it.
        for (int pass = 0; pass < 3; pass++)
        {
            tall.Inner(x, v, overlap);
            tall.Combine(v, overlap, x, -1, 1);
            length = Scalar.Norm<T>(x.Elements);
            if (length >= 0.1 * Scalar.Norm<T>(overlap.Elements))
            {
                break;
            }
        }

        if (length > 0)
        {
            TensorPrimitives.Divide(x.Elements.Reals(), length, x.Elements.Reals());
        }

        return length;
    }
}
