using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Methods;

/// <summary>
/// Preconditioned L-BFGS directions (Nocedal, 1980) from one pair of a step s and a change y of the gradient. Each pair
/// is first made conjugate to the one before, after Vlček and Lukšan (2013). On a quadratic that gives the conjugate
/// gradient method with no exact line search, and elsewhere it does as well as several plain pairs.
/// </summary>
/// <remarks>It keeps z = M·g and M·y in place of g and y, and their inner products, so M is applied once.</remarks>
internal sealed class Lbfgs(Arena arena, LongVectors vectors, Func<long, long> lengthAtWidth)
{
    // The first two rows take turns to hold z. The others hold M·y, s and the direction d.
    private const int Change = 2, Step = 3, Direction = 4, Rows = 5;

    // A pair is made conjugate if it keeps the first share of its curvature, and is off by less than the second.
    private const double LeastKept = 1e-3, MostAsymmetry = 0.1;

    private readonly SingleRows _history = new(arena, vectors, Rows, lengthAtWidth);

    // The combinations of the rows that give the next M·y, s and d.
    private readonly double[] _coefficients = new double[3 * Rows];
    private int _iterates;
    private bool _hasPair;

    // ⟨s, y⟩, ⟨y, M·y⟩, and the products of s, M·y and d with the latest gradient.
    private double _curvature, _weighted, _alongStep, _alongChange, _slope;

    // γ, the multiple of M that stands for the inverse Hessian beyond the pair, and the multiple of d moved so far.
    private double _scale, _length;

    /// <summary>⟨g, z⟩ at the latest iterate, which is about twice what is left to gain.</summary>
    public double Decrement { get; private set; }

    private int Newest => (_iterates - 1) % 2;

    /// <summary>Begins anew, with vectors of this length whose z and g are of about these sizes.</summary>
    public void Restart(int length, double stepSize, double gradientSize)
    {
        _history.Restart(length, stepSize, gradientSize);
        Array.Clear(_coefficients);
        (_iterates, _hasPair, _scale) = (0, false, 1);
    }

    /// <summary>Takes the gradient at a new iterate, and its z = preconditioned + share·correction.</summary>
    public void Add(
        ReadOnlySpan<double> gradient, ReadOnlySpan<double> preconditioned, double share,
        ReadOnlySpan<double> correction)
    {
        _iterates++;
        Span<double> products = [0, 0, 0, 0];
        _history.StoreAndMeasure(
            Newest, preconditioned, share, correction, gradient,
            products[..(_hasPair ? Direction : Math.Min(2, _iterates))]);
        if (_iterates > 1)
        {
            ReplacePair(products);
        }

        Decrement = products[Newest];
    }

    /// <summary>Finds the direction d = −H·g, once for each iterate, and returns ⟨d, g⟩ and ‖d‖.</summary>
    public (double Slope, double Norm) FindDirection()
    {
        // The two-loop recursion: H·g = r + (t − ⟨y, r⟩/⟨s, y⟩)·s, for t = ⟨s, g⟩/⟨s, y⟩ and r = γ·(z − t·M·y).
        Span<double> d = CoefficientsOf(Direction);
        d.Clear();
        (d[Newest], _slope, _length) = (-_scale, -_scale * Decrement, 0);
        if (_hasPair)
        {
            double t = _alongStep / _curvature;
            (d[Change], d[Step]) = (_scale * t, (_scale * (_alongChange - (t * _weighted)) / _curvature) - t);
            _slope += (d[Change] * _alongChange) + (d[Step] * _alongStep);
        }

        int first = _hasPair ? Change : Direction;
        return (_slope, _history.Combine(first, _coefficients.AsSpan((first - Change) * Rows)));
    }

    /// <summary>Moves x to this multiple of the direction from the latest iterate, and returns ‖x‖².</summary>
    public double Move(Span<double> x, double length)
    {
        (double further, _length) = (length - _length, length);
        return _history.AddTo(x, further, Direction);
    }

    /// <summary>The slope along the direction, where the gradient is this.</summary>
    public double SlopeAt(ReadOnlySpan<double> gradient) => _history.Dot(Direction, gradient);

    private Span<double> CoefficientsOf(int row) => _coefficients.AsSpan((row - Change) * Rows, Rows);

    /// <summary>Takes the last move as the pair, given the products of the rows with the gradient after it.</summary>
    private void ReplacePair(ReadOnlySpan<double> products)
    {
        (int now, int before) = (Newest, 1 - Newest);
        ReadOnlySpan<double> d = CoefficientsOf(Direction);
        double slope = (d[before] * products[before]) + (d[Change] * products[Change]) + (d[Step] * products[Step]);
        double curvature = _length * (slope - _slope), weighted = products[now] - (2 * products[before]) + Decrement;
        if (!(curvature > 0 && weighted > 0))
        {
            // Where f curves downwards a pair would mislead, and a longer step is safe.
            (_hasPair, _scale) = (false, 4 * _length * _scale);
            return;
        }

        // s ← s − α·s₀ and y ← y − β·y₀. On a quadratic α = β, so their difference tells whether f is like one.
        (double alpha, double beta, _scale) = (0, 0, curvature / weighted);
        if (_hasPair)
        {
            double a = _length * (d[Step] + (((d[before] * _alongChange) + (d[Change] * _weighted)) / _curvature));
            double b = (products[Step] - _alongStep) / _curvature, kept = curvature - (a * b * _curvature);
            double keptWeighted = weighted + (b * ((b * _weighted) - (2 * (products[Change] - _alongChange))));
            if (kept > LeastKept * curvature && keptWeighted > 0
                && (a - b) * (a - b) * _curvature < MostAsymmetry * kept)
            {
                (alpha, beta, curvature, weighted) = (a, b, kept, keptWeighted);
            }
        }

        (_curvature, _weighted, _hasPair) = (curvature, weighted, true);
        _alongStep = (_length * slope) - (alpha * products[Step]);
        _alongChange = products[now] - products[before] - (beta * products[Change]);
        Span<double> change = CoefficientsOf(Change), step = CoefficientsOf(Step);
        (change[now], change[before], change[Change]) = (1, -1, -beta);
        (step[Direction], step[Step]) = (_length, -alpha);
    }
}
