using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>
/// Algorithm 2: the top r eigenpairs of Y = exp(log X − η·G) take the share 1 − ε of the trace, and the rest is spread
/// evenly over all other directions.
/// </summary>
internal sealed class LowRankUpdate<T>(Position<T> position, BlockEigensolver<T> eigensolver, SolverOptions options)
    : IUpdate
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = position.Work;
    private readonly NegatedExponent<T> _exponent = new(position);
    private readonly StepCertifier<T> _certifier = new(position.Work, options);

    // log(w/tail), now and in the proposal. Weights can underflow; their logarithms cannot.
    private readonly Buffer<double> _logRatios = position.Work.DeclareSpectrum();
    private readonly Buffer<double> _proposedLogRatios = position.Work.DeclareSpectrum();
    private StepCertificate _proposedCertificate;

    public int Rank { get; } = Math.Min(position.Work.Order, options.Rank!.Value);

    /// <summary>The certificate of the last step.</summary>
    public StepCertificate? Certificate { get; private set; }

    private int TailCount => _work.Order - Rank;

    private double Trace => position.Constraint.Trace;

    public void Reserve() => _work.Arena.Reserve(Math.Max(_work.WidthFor(Rank), _certifier.Width));

    /// <summary>Moves to the lowest eigenvectors of the gradient at τ·I/n.</summary>
    public void ImproveColdStart()
    {
        Iterate<T> spectral = position.Trial;
        spectral.CopyFrom(position.Current);
        if (double.IsFinite(position.Oracle.Evaluate(new(spectral.Block.SliceColumns(0, 0), [], Trace / _work.Order))))
        {
            eigensolver.Solve(position.Oracle, spectral.Block, Rank, tolerance: 1e-3);
            position.Current.CopyFrom(spectral);
        }
    }

    public void Adopt(double floor)
    {
        Certificate = null;
        EigenvalueMaps.Log(position.Current.Weights, _logRatios.First(Rank));
        TensorPrimitives.Subtract(_logRatios.First(Rank), Math.Log(floor), _logRatios.First(Rank));
    }

    /// <summary>A step shrinks the tail, and lifts the weights that have fallen below it.</summary>
    public double MassMovedAnyway(long step)
    {
        double mass = (options.Epsilon.At(step - 1) - options.Epsilon.At(step)) * Trace;
        foreach (double weight in position.Current.Weights)
        {
            mass += Math.Max(0, position.Current.Tail - weight);
        }

        return mass;
    }

    public void Propose(long step, double stepSize)
    {
        Iterate<T> trial = position.Trial;
        trial.CopyFrom(position.Current);
        _exponent.Set(stepSize, _logRatios.First(Rank));

        // A stochastic gradient is far less accurate than either tolerance.
        eigensolver.Solve(_exponent, trial.Block, Rank, tolerance: options.IsStochastic ? 1e-7 : 1e-10);

        double epsilon = options.Epsilon.At(step), share = TailCount > 0 ? 1 - epsilon : 1;
        double tailShare = epsilon / Math.Max(1, TailCount);
        double logSum = Softmax.Apply(eigensolver.Values[..Rank], share * Trace, trial.Weights);
        trial.Tail = TailCount > 0 ? tailShare * Trace : 0;
        TensorPrimitives.Subtract(
            Math.Log(share / tailShare) - logSum, eigensolver.Values[..Rank], _proposedLogRatios.First(Rank));
        _proposedCertificate = _certifier.Judge(_exponent, trial, eigensolver.Values, epsilon) with { Step = step };
    }

    public void Commit()
    {
        _proposedLogRatios.First(Rank).CopyTo(_logRatios.Span);
        Certificate = _proposedCertificate with
        {
            UnchangedSince = Certificate is { } last && last.Holds == _proposedCertificate.Holds
                ? last.UnchangedSince
                : _proposedCertificate.Step,
        };
    }
}
