using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>Runs either of Garber and Kaplan's updates, on full or on stochastic gradients.</summary>
internal sealed class PaperMethod<T> : IMethod<T>
    where T : unmanaged, INumberBase<T>
{
    // A step that is a trillion times shorter and still climbs is taken anyway.
    private const int MaxHalvings = 40;

    // The step size needs ‖G‖ only roughly.
    private const int StepsToEstimateNorm = 6;

    // As little as the iterative eigensolver leaves of its residual.
    private const double FormingTolerance = 1e-10;

    private readonly Oracle<T> _oracle;
    private readonly Workspace<T> _work;
    private readonly IUpdate<T> _update;
    private readonly SolverOptions _options;
    private readonly StepSizes _stepSizes;
    private readonly AnswerKeeper<T>? _keeper;
    private readonly double _trace;
    private long _steps;

    public PaperMethod(Oracle<T> oracle, TraceConstraint constraint, IUpdate<T> update, SolverOptions options)
    {
        (_oracle, _work, _update, _options, _trace) = (oracle, oracle.Work, update, options, constraint.Trace);
        _stepSizes = new(options.StepSize, _work.Order, isAveraged: options.ChosenAnswer == Answer.Average);
        _keeper = options.ChosenAnswer == Answer.Last ? null : new(oracle, _trace, options.ChosenAnswer);
        if (_work.IsDense && !options.IsStochastic)
        {
            oracle.Objective.ReserveForForming();
        }
    }

    public MethodKind Kind => _options.IsStochastic ? MethodKind.Stochastic : MethodKind.FixedRank;

    public double Passes => 1 / _oracle.BatchesPerPass;

    public void Start(Iterate<T> x, bool isRandom)
    {
        if (isRandom)
        {
            _update.ImproveColdStart(x);
        }

        // X₁ = (1 − ε₀)·X₀ + ε₀·τ·I/n
        double epsilon = _options.Epsilon.At(0), floor = epsilon * _trace / _work.Order;
        x.Reshape(x.Rank, x.Width, tail: x.Rank < _work.Order ? floor : 0);
        Span<double> weights = x.EditWeights();
        TensorPrimitives.Multiply(weights, 1 - epsilon, weights);
        TensorPrimitives.Add(weights, floor, weights);

        _steps = 0;
        _update.Start(x.Matrix, floor);
        _stepSizes.Restart();
        _keeper?.Restart(x);
    }

    public void ForgetValues(bool hasChanged)
    {
        if (hasChanged)
        {
            _stepSizes.Restart();
        }
    }

    public double? Propose(RayleighRitz<T> at, StepRequest request, Iterate<T> next)
    {
        double value = _options.IsStochastic ? StepOnEstimate(at.X, next) : StepOnGradient(at, next);

        // The eigensolver may have been cut short.
        if (_work.Deadline.HasPassed)
        {
            return null;
        }

        RequireFinite(value);
        _update.Commit();
        _steps++;
        _keeper?.Observe(next);
        if (_work.IsDense && !_options.IsStochastic)
        {
            // The next step needs the matrix anyway, and it makes the products until then cheap.
            double tolerance = _oracle.Traits.IsMemoryBound ? FormingTolerance : 0;
            next.Evaluation.Gradient.TryForm(deadline: default, _work.Arena.Width, tolerance);
        }

        return value;
    }

    public bool TryWriteAnswer(Iterate<T> answer)
    {
        _keeper?.Write(answer);
        return _keeper is not null;
    }

    private static void RequireFinite(double value)
    {
        if (double.IsInfinity(value))
        {
            throw new ObjectiveException("The objective is infinite after a step. Lower the step size.");
        }
    }

    private double StepOnGradient(RayleighRitz<T> at, Iterate<T> next)
    {
        long step = _steps + 1;
        double ceiling = at.Value + at.Noise + (2 * _update.MassMovedAnyway(at.X.Matrix, step) * at.Norm);
        double stepSize = _stepSizes.ForGradient(step, at.Norm);
        for (int halving = 0; ; halving++, stepSize = _stepSizes.Halve())
        {
            _update.Propose(at.X, at.X.Evaluation.Gradient, step, stepSize, next);
            double value = next.Evaluation.Update(wantsImages: false);
            if (_stepSizes.IsGiven || !(value > ceiling) || halving == MaxHalvings || _work.Deadline.HasPassed)
            {
                return value;
            }

            at.X.Evaluation.Update(wantsImages: false);
        }
    }

    private double StepOnEstimate(IReadOnlyIterate<T> x, Iterate<T> next)
    {
        double value = _oracle.Sample(x.Matrix);
        RequireFinite(value);
        double stepSize = _stepSizes.ForEstimate(_steps + 1, _stepSizes.IsGiven ? 0 : EstimateGradientNorm(), value);
        _update.Propose(x, _oracle.Gradient, _steps + 1, stepSize, next);
        return value;
    }

    private double EstimateGradientNorm()
    {
        var nothing = new ReadOnlyBlock<T>([], _work.Order, 0);
        if (_work.IsDense)
        {
            // The update needs the matrix anyway, and it makes these products cheap.
            _oracle.Gradient.Form();
        }

        _work.Lanczos.Start(nothing);
        while (_work.Lanczos.Steps < StepsToEstimateNorm && !_work.Lanczos.IsExhausted)
        {
            _work.Lanczos.Step(_oracle.Gradient, nothing);
        }

        return _work.Lanczos.Norm;
    }
}
