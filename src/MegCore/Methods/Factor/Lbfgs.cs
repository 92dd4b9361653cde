using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Methods;

/// <summary>
/// Preconditioned L-BFGS directions (Nocedal, 1980), in the vector-free form of Chen, Wang and Zhou (2014). It keeps
/// each direction d and each preconditioned gradient z = M·g, and runs the two-loop recursion on their inner products
/// with the gradients. So an iteration reads the history twice, and applies M once.
/// </summary>
internal sealed class Lbfgs(Arena arena, LongVectors vectors, Func<long, long> lengthAtWidth)
{
    // A good preconditioner leaves little for older pairs to add, and each costs two more passes over a block.
    private const int Pairs = 3, Slots = Pairs + 1;

    // A slot has two rows: the z of an iterate, and the d that leaves it.
    private readonly SingleRows _history = new(arena, vectors, 2 * Slots, lengthAtWidth);

    // For each slot, the inner products of its gradient with the rows that are no younger.
    private readonly double[] _products = new double[Slots * 2 * Slots];
    private readonly double[] _lengths = new double[Slots], _alphas = new double[Slots], _betas = new double[Slots];
    private readonly double[] _coefficients = new double[2 * Slots];
    private int _newest, _oldest;

    // γ, the multiple of M that stands for the inverse Hessian where the pairs say nothing.
    private double _scale;

    /// <summary>⟨g, z⟩ at the latest iterate, which is about twice what is left to gain.</summary>
    public double Decrement => Weighted(_newest, _newest);

    /// <summary>Begins anew, with vectors of this length whose z and g are of about these sizes.</summary>
    public void Restart(int length, double stepSize, double gradientSize)
    {
        _history.Restart(length, stepSize, gradientSize);
        (_newest, _oldest, _scale) = (-1, 0, 1);
    }

    /// <summary>Takes the gradient at a new iterate, and its z = preconditioned + share·correction.</summary>
    public void Add(
        ReadOnlySpan<double> gradient, ReadOnlySpan<double> preconditioned, double share,
        ReadOnlySpan<double> correction)
    {
        int now = ++_newest;
        _oldest = Math.Max(_oldest, now - Pairs);
        Span<double> products = ProductsOf(now)[..Math.Min(2 * Slots, (2 * now) + 1)];
        _history.StoreAndMeasure(Z(now), preconditioned, share, correction, gradient, products);
        if (now > 0)
        {
            // Where f curves downwards the pairs would mislead, and a longer step is safe.
            double curvature = StepTimesChange(now - 1, now - 1), weighted = ChangeTimesChange(now - 1, now - 1);
            (_scale, _oldest) = curvature > 0 && weighted > 0
                ? (curvature / weighted, _oldest)
                : (4 * _lengths[(now - 1) % Slots] * _scale, now);
        }
    }

    /// <summary>Finds the direction d = −H·g from the latest iterate, and returns ⟨d, g⟩ and ‖d‖.</summary>
    public (double Slope, double Norm) FindDirection()
    {
        // For steps s and changes y of the gradient, first q = g − Σ αᵢ·yᵢ.
        int now = _newest;
        for (int i = now - 1; i >= _oldest; i--)
        {
            double product = Step(i, now);
            for (int j = i + 1; j < now; j++)
            {
                product -= _alphas[j % Slots] * StepTimesChange(i, j);
            }

            _alphas[i % Slots] = product / StepTimesChange(i, i);
        }

        // Then H·g = γ·M·q + Σ βᵢ·sᵢ.
        Array.Clear(_coefficients);
        _coefficients[Z(now)] = -_scale;
        for (int i = _oldest; i < now; i++)
        {
            double product = _scale * (Weighted(i + 1, now) - Weighted(i, now));
            for (int j = _oldest; j < now; j++)
            {
                product -= _scale * _alphas[j % Slots] * ChangeTimesChange(i, j);
                product += j < i ? _betas[j % Slots] * StepTimesChange(j, i) : 0;
            }

            _betas[i % Slots] = _alphas[i % Slots] - (product / StepTimesChange(i, i));
            _coefficients[D(i)] = -_betas[i % Slots] * _lengths[i % Slots];
            _coefficients[Z(i)] -= _scale * _alphas[i % Slots];
            _coefficients[Z(i + 1)] += _scale * _alphas[i % Slots];
        }

        double slope = 0;
        for (int row = 0; row < _coefficients.Length; row++)
        {
            slope += _coefficients[row] == 0 ? 0 : _coefficients[row] * ProductsOf(now)[row];
        }

        (ProductsOf(now)[D(now)], _lengths[now % Slots]) = (slope, 0);
        return (slope, _history.Combine(D(now), _coefficients));
    }

    /// <summary>Moves x to this multiple of the direction from the latest iterate, and returns ‖x‖².</summary>
    public double Move(Span<double> x, double length)
    {
        double further = length - _lengths[_newest % Slots];
        _lengths[_newest % Slots] = length;
        return _history.AddTo(x, further, D(_newest));
    }

    /// <summary>The slope along the direction, where the gradient is this.</summary>
    public double SlopeAt(ReadOnlySpan<double> gradient) => _history.Dot(D(_newest), gradient);

    private static int Z(int iterate) => 2 * (iterate % Slots);

    private static int D(int iterate) => Z(iterate) + 1;

    private Span<double> ProductsOf(int iterate) => _products.AsSpan(iterate % Slots * 2 * Slots, 2 * Slots);

    /// <summary>⟨sᵢ, gⱼ⟩ for i ≤ j.</summary>
    private double Step(int i, int j) => _lengths[i % Slots] * ProductsOf(j)[D(i)];

    /// <summary>⟨gᵢ, M·gⱼ⟩.</summary>
    private double Weighted(int i, int j) => ProductsOf(Math.Max(i, j))[Z(Math.Min(i, j))];

    private double StepTimesChange(int i, int j) => Step(i, j + 1) - Step(i, j);

    private double ChangeTimesChange(int i, int j) =>
        Weighted(i + 1, j + 1) - Weighted(i + 1, j) - (Weighted(i, j + 1) - Weighted(i, j));
}
