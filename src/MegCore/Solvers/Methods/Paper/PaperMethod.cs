using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Eigen;

namespace MegCore.Solvers.Methods;

/// <summary>Runs either of the paper's updates, on full or on stochastic gradients.</summary>
internal sealed class PaperMethod<T>(Position<T> position, Starter<T> starter, IUpdate update, SolverOptions options)
    : IMethod
    where T : unmanaged, INumberBase<T>
{
    private const int MaxHalvings = 40;
    private const int StepsToEstimateNorm = 6;

    private readonly Workspace<T> _work = position.Work;
    private readonly StepSizes _stepSizes =
        new(options.StepSize, position.Work.Order, isAveraged: options.ChosenAnswer == Answer.Average);
    private readonly AnswerKeeper<T>? _keeper =
        options.ChosenAnswer == Answer.Last ? null : new(position, options.ChosenAnswer);

    private long _steps;

    // A survey takes a few passes over the data.
    public int StepsPerSurvey =>
        options.IsStochastic ? (int)Math.Clamp(16 * position.Oracle.BatchesPerPass, 256, 1e7) : 1;

    public int RankOfWarmStart(int _) => update.Rank;

    public void Adopt()
    {
        // X₁ = (1 − ε₀)·X₀ + ε₀·τ·I/n
        Iterate<T> x = position.Current;
        double epsilon = options.Epsilon.At(0), floor = epsilon * position.Constraint.Trace / _work.Order;
        TensorPrimitives.Multiply(x.Weights, 1 - epsilon, x.Weights);
        TensorPrimitives.Add(x.Weights, floor, x.Weights);
        x.Tail = x.Rank < _work.Order ? floor : 0;

        _steps = 0;
        update.Adopt(floor);
        _stepSizes.Restart();
        _keeper?.Restart();
        _keeper?.Observe();
    }

    public bool TryStartCold()
    {
        starter.PlaceRandom(update.Rank, update.Rank);
        update.ImproveColdStart();
        Adopt();
        return position.TryRefresh();
    }

    public void ForgetValues(bool hasChanged)
    {
        if (hasChanged)
        {
            _stepSizes.Restart();
        }
    }

    // Noise, too long a step, or a direction that is yet to be swapped in also leave descent outside V.
    public bool IsHeldBackByRank(bool isStalled) =>
        isStalled && !options.IsStochastic && RankPressure.Of(position) > 100;

    public bool TryStep()
    {
        bool isTaken = options.IsStochastic ? TryStepOnEstimate(_steps + 1) : TryStepOnGradient(_steps + 1);
        if (!isTaken)
        {
            position.Refresh();
        }

        return isTaken;
    }

    public void Conclude()
    {
        if (!position.IsSurveyed || _keeper is not null)
        {
            _keeper?.Show();
            position.Refresh();
        }
    }

    private bool TryStepOnGradient(long step)
    {
        double ceiling = position.Current.Value + position.Noise + (2 * update.MassMovedAnyway(step) * position.Norm);
        double value = Try(step, _stepSizes.ForGradient(step, position.Norm));
        for (int halving = 0; !_stepSizes.IsGiven && value > ceiling && halving < MaxHalvings; halving++)
        {
            if (_work.Deadline.HasPassed)
            {
                return false;
            }

            position.Refresh();
            value = Try(step, _stepSizes.Halve());
        }

        if (!TryCommit(value))
        {
            return false;
        }

        position.Accept();
        position.Survey();
        return true;
    }

    private bool TryStepOnEstimate(long step)
    {
        _keeper?.Hide();
        double value = position.Oracle.Sample(position.Current.Matrix);
        RequireFinite(value);
        update.Propose(step, _stepSizes.ForEstimate(step, _stepSizes.IsGiven ? 0 : EstimateGradientNorm(), value));
        if (!TryCommit(value))
        {
            return false;
        }

        position.AcceptUnseen();
        _keeper?.Observe();
        return true;
    }

    private double Try(long step, double stepSize)
    {
        update.Propose(step, stepSize);
        return position.Oracle.Evaluate(position.Trial.Matrix);
    }

    private bool TryCommit(double value)
    {
        // The eigensolver may have been cut short.
        if (_work.Deadline.HasPassed)
        {
            return false;
        }

        RequireFinite(value);
        position.Trial.Value = value;
        update.Commit();
        _steps++;
        return true;
    }

    private static void RequireFinite(double value)
    {
        if (double.IsInfinity(value))
        {
            throw new ObjectiveException("The objective is infinite after a step. Lower the step size.");
        }
    }

    private double EstimateGradientNorm()
    {
        ReadOnlyBlock<T> nothing = position.Current.Block.SliceColumns(0, 0);
        if (_work.IsDense)
        {
            // The update needs the matrix anyway, and it makes these products cheap.
            position.Oracle.Form();
        }

        _work.Lanczos.Start(nothing);
        while (_work.Lanczos.Steps < StepsToEstimateNorm && !_work.Lanczos.IsExhausted)
        {
            _work.Lanczos.Step(position.Oracle, nothing);
        }

        return _work.Lanczos.Norm;
    }
}
