using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>
/// Algorithm 2 of Garber and Kaplan: the top r eigenpairs of Y = exp(log X − η·∇f) take the share 1 − ε of the trace,
/// and the rest is spread evenly over all other directions.
/// </summary>
internal sealed class LowRankMethod<T>(
    Position<T> position, Starter<T> starter, BlockEigensolver<T> eigensolver, int rank, double? stepSize) : IMethod
    where T : unmanaged, INumberBase<T>
{
    private const double EigenTolerance = 1e-10;
    private const int MaxHalvings = 40;

    private readonly Workspace<T> _work = position.Work;
    private readonly NegatedExponent<T> _exponent = new(position);

    // log(w/tail). Weights can underflow; their logarithms cannot.
    private readonly Buffer<double> _logRatios = position.Work.DeclareSpectrum();
    private readonly Buffer<double> _logWeights = position.Work.DeclareSpectrum();
    private double _stepSize;
    private bool _hasOvershot;
    private long _steps;

    public bool IsAtRankLimit => true;

    /// <summary>The step since which the paper's certificate has held without a break.</summary>
    public long? CertifiedFrom { get; private set; }

    private int TailCount => _work.Order - rank;

    private double Trace => position.Constraint.Trace;

    public int RankOfWarmStart(int _) => rank;

    public void Adopt()
    {
        (_steps, _stepSize, _hasOvershot, CertifiedFrom) = (0, stepSize ?? 0, false, null);

        // X₁ = (1 − ε₀)·X₀ + ε₀·τ·I/n
        Iterate<T> x = position.Current;
        double tail = Epsilon(0) * Trace / _work.Order;
        TensorPrimitives.Multiply(x.Weights, 1 - Epsilon(0), x.Weights);
        TensorPrimitives.Add(x.Weights, tail, x.Weights);
        x.Tail = TailCount > 0 ? tail : 0;
        TensorPrimitives.Divide(x.Weights, tail, _logRatios.First(rank));
        EigenvalueMaps.Log(_logRatios.First(rank), _logRatios.First(rank));
    }

    /// <summary>Starts on the lowest eigenvectors of the gradient at τ·I/n.</summary>
    public bool TryStartCold()
    {
        starter.PlaceRandom(rank, rank);
        Iterate<T> spectral = position.Trial;
        spectral.CopyFrom(position.Current);
        if (double.IsFinite(position.Oracle.Evaluate(new(spectral.Block.SliceColumns(0, 0), [], Trace / _work.Order))))
        {
            eigensolver.Solve(position.Oracle, spectral.Block, rank, tolerance: 1e-3);
            position.Current.CopyFrom(spectral);
        }

        Adopt();
        return position.TryRefresh();
    }

    public void ForgetValues()
    {
    }

    public void Step()
    {
        double epsilon = Epsilon(_steps + 1);
        _stepSize = _stepSize > 0 ? _stepSize : 1 / (position.Norm > 0 ? position.Norm : 1);

        double ceiling = position.Current.Value + position.Noise + (2 * MassMovedByTail(epsilon) * position.Norm);
        bool isCertified = Propose(epsilon);
        for (int halving = 0; stepSize is null && position.Trial.Value > ceiling && halving < MaxHalvings; halving++)
        {
            (_stepSize, _hasOvershot) = (_stepSize / 2, true);
            position.Refresh();
            isCertified = Propose(epsilon);
        }

        if (double.IsInfinity(position.Trial.Value))
        {
            throw new ObjectiveException("The objective is infinite after a step. Lower the step size.");
        }

        _steps++;
        CertifiedFrom = isCertified ? CertifiedFrom ?? _steps : null;
        double logTail = position.Trial.Tail > 0 ? Math.Log(position.Trial.Tail) : 0;
        TensorPrimitives.Subtract(_logWeights.First(rank), logTail, _logRatios.First(rank));
        if (stepSize is null && !_hasOvershot && _stepSize * position.Norm < 1e4)
        {
            _stepSize *= 1.5;
        }

        position.Accept();
        position.Survey();
    }

    public void Conclude()
    {
    }

    private static double Epsilon(long step) => 0.8 / ((step + 11.0) * (step + 11.0));

    /// <summary>
    /// However short a step, it shrinks the tail and lifts the weights below it, and either can raise f.
    /// </summary>
    private double MassMovedByTail(double epsilon)
    {
        double mass = (Epsilon(_steps) - epsilon) * Trace;
        foreach (double weight in position.Current.Weights)
        {
            mass += Math.Max(0, position.Current.Tail - weight);
        }

        return mass;
    }

    /// <summary>Makes and evaluates the trial, and tells whether the paper's certificate holds for it.</summary>
    private bool Propose(double epsilon)
    {
        Iterate<T> trial = position.Trial;
        trial.CopyFrom(position.Current);
        _exponent.Set(_stepSize, _logRatios.First(rank));
        eigensolver.Solve(_exponent, trial.Block, rank, EigenTolerance);

        // log a, where a = Σ exp(μ) over the top r eigenvalues μ of the exponent.
        Span<double> logWeights = _logWeights.First(rank);
        TensorPrimitives.Negate(eigensolver.Values[..rank], logWeights);
        EigenvalueMaps.Exp(logWeights, logWeights[0], trial.Weights);
        double sum = TensorPrimitives.Sum<double>(trial.Weights), logSum = logWeights[0] + Math.Log(sum);

        double mass = TailCount > 0 ? (1 - epsilon) * Trace : Trace;
        TensorPrimitives.Multiply(trial.Weights, mass / sum, trial.Weights);
        TensorPrimitives.Add(logWeights, Math.Log(mass) - logSum, logWeights);
        trial.Tail = TailCount > 0 ? epsilon * Trace / TailCount : 0;

        // With b = a + λ, log((n − r)·λ/(ε·b)) ≤ 2ε says that λ = λᵣ₊₁(Y) is at most a·κ/(n − r − κ), for κ = ε·e^(2ε).
        double kappa = epsilon * Math.Exp(2 * epsilon);
        bool isCertified = TailCount == 0
            || eigensolver.IsNextEigenvalueAbove(
                _exponent, trial.Block, -logSum - Math.Log(kappa / (TailCount - kappa)));
        trial.Value = position.Oracle.Evaluate(trial.Matrix);
        return isCertified;
    }
}
