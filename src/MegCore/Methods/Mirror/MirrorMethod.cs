using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// Mirror steps with Barzilai and Borwein's step size (1988) and the non-monotone line search of Grippo, Lampariello
/// and Lucidi (1986).
/// </summary>
internal sealed class MirrorMethod<T>(Workspace<T> work, ObjectiveTraits traits)
    where T : unmanaged, INumberBase<T>
{
    // The line search: the values that it compares with, Armijo's share of the decrease, and when it gives up.
    private const int Memory = 10, MaxTrials = 60;
    private const double SufficientDecrease = 1e-4;

    // The most that a refused trial shortens the stride. Near the optimum the first guess is far too long.
    private const double CutOfKnownStride = 0.1, CutOfGuess = 1e-3;

    // With η times the gradient's spread above this, a step is mostly an eigenproblem, which the last move speeds up.
    private const double SpreadForMove = 10;

    // The floor γ as a share of the mean weight. A barrier curves more the smaller a weight is, and the entropy keeps
    // up with that only down to γ.
    private readonly double _floorShare = traits.IsBarrier ? 0.03 : 0.5;

    private readonly MirrorStep<T> _step = new(work);
    private readonly double[] _recent = new double[Memory];
    private long _count;

    // γ·η, the Euclidean length of a step, which carries over when γ changes. It is 0 until known.
    private double _stride;

    /// <summary>That of f in X along the last step, or +∞ if it is not known.</summary>
    public double Curvature => 1 / _stride;

    public void Restart() => (_stride, _count) = (0, 0);

    public void ForgetValues() => _count = 0;

    /// <inheritdoc cref="IMethod{T}.Propose"/>
    public double? Propose(RayleighRitz<T> at, int rank, Iterate<T> next)
    {
        _recent[_count++ % Memory] = at.Value;
        double ceiling = TensorPrimitives.Max<double>(_recent.AsSpan(0, (int)Math.Min(_count, Memory))) + at.Noise;

        // The first step changes the weights by a factor of about e. No step need resolve more than rounding can.
        double reach =
            (at.X.Rank == 0 ? at.Constraint.Trace : at.X.Matrix.Trace / at.X.Rank) / (at.Norm > 0 ? at.Norm : 1);
        double deepestCut = _stride > 0 ? CutOfKnownStride : CutOfGuess;
        _stride = _stride > 0 ? Math.Min(_stride, 1e14 * reach) : reach;
        for (int trial = 0; trial < MaxTrials && (trial == 0 || !work.Deadline.HasPassed); trial++)
        {
            double floor = Floor(at), stepSize = _stride / floor;
            _step.Take(at, stepSize, floor, rank);
            _step.Write(at, next, keepMove: stepSize * at.Spread > SpreadForMove);
            double value = next.Evaluation.Update();

            // 2·(f⁺ − f − ⟨Δ, G⟩) is free and exact for quadratics.
            double curvature = 2 * (value - at.Value - _step.Slope(at));
            if (value <= ceiling - (SufficientDecrease * _step.Distance / stepSize))
            {
                // Rounding drowns it in the end, and values of a logarithm understate how much steeper it has become.
                bool isReliable = !traits.IsBarrier && Math.Abs(curvature) > 10 * at.Noise;
                curvature = isReliable ? curvature : _step.ChangeOfSlope(at, next);
                _stride = _step.Distance > 0 && curvature > 0 ? floor * (_step.Distance / curvature) : 4 * _stride;
                return value;
            }

            double fitted = floor * (_step.Distance / curvature);
            _stride = fitted >= 0 ? Math.Clamp(fitted, deepestCut * _stride, 0.5 * _stride) : 0.5 * _stride;
        }

        at.Space.ForgetMove();
        _stride = 0;
        return null;
    }

    /// <summary>γ, from the mean weight of X or, under a trace bound, of where the step is likely to land.</summary>
    private double Floor(RayleighRitz<T> at)
    {
        double landing = _stride * (at.X.Rank == 0 ? at.Norm : -at.Lowest);
        double mass = Math.Max(at.X.Matrix.Trace, Math.Min(at.Constraint.Trace, landing));

        // From X = 0 the floor shrinks with the stride, so under a low one even the shortest step would overshoot.
        return (mass > 0 ? mass : at.Constraint.Trace) * (at.X.Rank == 0 ? 1 : _floorShare / at.X.Rank);
    }
}
