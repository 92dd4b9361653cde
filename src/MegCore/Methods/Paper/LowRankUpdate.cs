using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// Algorithm 2: the top r eigenpairs of Y = exp(log X − η·G) take the share 1 − ε of the trace, and the rest is spread
/// evenly over all other directions.
/// </summary>
internal sealed class LowRankUpdate<T>(
    Oracle<T> oracle, TraceConstraint constraint, BlockEigensolver<T> eigensolver, SolverOptions options) : IUpdate<T>
    where T : unmanaged, INumberBase<T>
{
    // The eigensolver's residuals. A start need only be rough, and a stochastic gradient is less accurate than either.
    private const double StartTolerance = 1e-3, StochasticTolerance = 1e-7, Tolerance = 1e-10;

    private readonly Workspace<T> _work = oracle.Work;
    private readonly NegatedExponent<T> _exponent = new(oracle.Work);
    private readonly StepCertifier<T> _certifier = new(oracle.Work, eigensolver, options);
    private readonly Buffer<double> _values = oracle.Work.DeclareSpectrum();
    private readonly int _rank = Math.Min(oracle.Work.Order, options.Rank!.Value);

    // log(w/tail), now and in the proposal. Weights can underflow; their logarithms cannot.
    private readonly Buffer<double> _logRatios = oracle.Work.DeclareSpectrum();
    private readonly Buffer<double> _proposedLogRatios = oracle.Work.DeclareSpectrum();
    private StepCertificate _proposedCertificate;

    /// <summary>The certificate of the last step.</summary>
    public StepCertificate? Certificate { get; private set; }

    /// <summary>The block width that its certificate needs.</summary>
    public int Width => _certifier.Width;

    /// <summary>Moves to the lowest eigenvectors of the gradient at τ·I/n.</summary>
    public void ImproveColdStart(Iterate<T> x)
    {
        if (double.IsFinite(oracle.Evaluate(new(x.Basis.SliceColumns(0, 0), [], constraint.Trace / _work.Order))))
        {
            eigensolver.Solve(oracle.Gradient, x.EditBasis(), _rank, StartTolerance, _values.First(x.Width));
        }
    }

    public void Start(FactoredMatrix<T> x, double floor)
    {
        Certificate = null;
        EigenvalueMaps.Log(x.Weights, _logRatios.First(_rank));
        TensorPrimitives.Subtract(_logRatios.First(_rank), Math.Log(floor), _logRatios.First(_rank));
    }

    /// <summary>A step shrinks the tail, and lifts the weights that have fallen below it.</summary>
    public double MassMovedAnyway(FactoredMatrix<T> x, long step)
    {
        double mass = (options.Epsilon.At(step - 1) - options.Epsilon.At(step)) * constraint.Trace;
        foreach (double weight in x.Weights)
        {
            mass += Math.Max(0, x.Tail - weight);
        }

        return mass;
    }

    public void Propose(IReadOnlyIterate<T> x, IOperator<T> gradient, long step, double stepSize, Iterate<T> next)
    {
        int tailCount = _work.Order - _rank;
        double epsilon = options.Epsilon.At(step), share = tailCount > 0 ? 1 - epsilon : 1;
        double tailShare = epsilon / Math.Max(1, tailCount);
        next.CopyFrom(x);
        next.Reshape(_rank, x.Width, tailCount > 0 ? tailShare * constraint.Trace : 0);

        Span<double> values = _values.First(x.Width);
        _exponent.Set(x, _logRatios.First(_rank), gradient, stepSize);
        eigensolver.Solve(
            _exponent, next.EditBasis(), _rank, options.IsStochastic ? StochasticTolerance : Tolerance, values);
        double logSum = Softmax.Apply(values[.._rank], share * constraint.Trace, next.EditWeights());
        TensorPrimitives.Subtract(
            Math.Log(share / tailShare) - logSum, values[.._rank], _proposedLogRatios.First(_rank));
        _proposedCertificate = _certifier.Judge(_exponent, next, values, epsilon) with { Step = step };
    }

    public void Commit()
    {
        _proposedLogRatios.First(_rank).CopyTo(_logRatios.Span);
        Certificate = _proposedCertificate with
        {
            UnchangedSince = Certificate is { } last && last.Holds == _proposedCertificate.Holds
                ? last.UnchangedSince
                : _proposedCertificate.Step,
        };
    }
}
