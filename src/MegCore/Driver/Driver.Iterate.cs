using System.Numerics.Tensors;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Driver;

// Every way in which the current iterate changes. Whatever the objective throws, it stays feasible.
internal sealed partial class Driver<T>
{
    // Where passes over the data take the time, so many projections of a solve spare one by guessing G beyond V. That
    // serves while the steps are brisk. A longer solve is ill-conditioned, and G then far from the guess.
    private const int Guesses = 12;

    private readonly Iterate<T> _best;
    private Iterate<T> _current, _spare;
    private double _bestValue;
    private int _guessesLeft;
    private bool _hasStart, _isAtAnswer, _mayBeAsymmetric;

    public IReadOnlyIterate<T> X => _current;

    public void WarmStart(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights)
    {
        FactoredMatrix<T>.ValidateStart(vectors, weights, Work.Order);
        _start.Set(_spare, vectors, weights, _ranks.Least, _ranks.Most);
        StartFromSpare(isRandom: false);
        _hasStart = true;
    }

    /// <summary>
    /// Does what a step needs after a change. A stochastic one needs no pass over the data, only a start.
    /// </summary>
    public void PrepareToStep()
    {
        if (!_hasStart || _method.Kind != MethodKind.Stochastic)
        {
            Synchronize();
        }
    }

    /// <summary>Evaluates afresh, trusting nothing that was computed from the objective before.</summary>
    public void Synchronize()
    {
        double? before = _ritz.IsCurrent && _current.Evaluation.IsCurrent ? _ritz.Value : null;
        _scale.Update();
        _check?.Begin(_scale.Value);
        bool isSparing = _oracle.Traits is { IsMemoryBound: true, IsBarrier: false };
        _guessesLeft = isSparing && _method.Kind == MethodKind.Descent ? Guesses : 0;
        if (!_hasStart || !TryRefresh())
        {
            StartCold();
        }

        _bestValue = double.PositiveInfinity;
        _method.ForgetValues(hasChanged: before is { } value && value != _ritz.Value);
        _ranks.ForgetValues(_scale.Value);
        Work.Lanczos.RenewRiskBudget();
        _mayBeAsymmetric = !_oracle.Traits.IsHermitian;
        CheckGradient();
        _check?.AtIterate(_current);
    }

    /// <summary>At X = 0 a faulty gradient can look Hermitian, so it is then checked again before a proof.</summary>
    private void CheckGradient()
    {
        if (_mayBeAsymmetric)
        {
            _current.Evaluation.Gradient.RequireHermitian(typicalNorm: _scale.Value / Constraint.Trace);
            _mayBeAsymmetric = _current.Rank == 0;
        }
    }

    private void Swap()
    {
        (_current, _spare) = (_spare, _current);
        _ritz.MoveTo(_current);
    }

    private void Accept()
    {
        Swap();
        if (_method.Kind != MethodKind.Stochastic)
        {
            Project();
        }
    }

    private void Project()
    {
        _ritz.Build(mayGuess: _guessesLeft > 0);
        _guessesLeft = Math.Max(0, _guessesLeft - 1);
    }

    private bool TryRefresh()
    {
        _ritz.MoveTo(_current);
        bool isFinite = double.IsFinite(_current.Evaluation.Update());
        if (isFinite)
        {
            Project();
        }

        return isFinite;
    }

    private void Refresh()
    {
        if (!TryRefresh())
        {
            throw new ObjectiveException("The objective is infinite at a point where it was finite before.");
        }
    }

    /// <summary>Copies the current X if it is the best so far and the proposal is about to climb from it.</summary>
    private void KeepIfBest(double proposed)
    {
        if (_method.Kind == MethodKind.Descent && proposed > _ritz.Value + _ritz.Noise && _ritz.Value < _bestValue)
        {
            _best.CopyFrom(_current);
            _bestValue = _ritz.Value;
        }
    }

    /// <summary>Moves to the method's own answer or, if there is time for a step, to the best iterate.</summary>
    private void MoveToAnswer()
    {
        if (!_isAtAnswer && _method.TryWriteAnswer(_spare))
        {
            Swap();
            _isAtAnswer = true;
        }
        else if (_ritz.IsCurrent && _bestValue < _ritz.Value - _ritz.Noise && !Work.Deadline.HasPassed)
        {
            _current.CopyFrom(_best);
        }

        if (!_ritz.IsCurrent)
        {
            Refresh();
        }
    }

    private void ResumeFromLastIterate()
    {
        if (_isAtAnswer)
        {
            Swap();
            _isAtAnswer = false;
        }
    }

    /// <summary>Vectors that have drifted from orthonormal would give a trace above τ, and too low a value.</summary>
    private void MakeExact()
    {
        if (Work.Orthonormalizer.HasDrifted(_current.Basis) || _current.Evaluation.Gradient.IsApproximate)
        {
            Work.Orthonormalizer.Polish(_current.EditBasis());
            Refresh();
        }

        CheckGradient();
    }

    /// <summary>
    /// Drops the lightest components. f is usually higher at first, as the others had come to rely on them.
    /// </summary>
    private void TrimTo(int rank)
    {
        if (rank >= _current.Rank)
        {
            return;
        }

        _spare.CopyFrom(_current);
        _spare.Reshape(rank, _current.Width);
        TensorPrimitives.Multiply(
            _spare.Matrix.Weights, _current.Matrix.Trace / _spare.Matrix.Trace, _spare.EditWeights());
        double value = _spare.Evaluation.Update();
        if (double.IsFinite(value))
        {
            KeepIfBest(value);
            Accept();
            _method.ForgetValues(hasChanged: false);
        }
        else
        {
            _ranks.Restart(_current.Rank);
            Refresh();
        }
    }

    private void AddGuards(ReadOnlyBlock<T> directions)
    {
        int count = Math.Min(directions.Columns, _current.Width - _current.Rank);
        if (count > 0)
        {
            Work.ReplaceLastColumns(_current.EditBasis(), directions.SliceColumns(0, count));
            Refresh();
        }
    }

    private void StartFromSpare(bool isRandom)
    {
        _method.Start(_spare, isRandom);
        Swap();
        _ranks.Restart(_current.Rank);
        (_bestValue, _isAtAnswer) = (double.PositiveInfinity, false);
    }

    private void StartCold()
    {
        // If the objective throws half way, the next call must start again.
        _hasStart = false;
        _hasStart = TryStartOnAxis() || TryStartSpectrally() || TryStartAtRandom();
        if (!_hasStart)
        {
            throw new ObjectiveException(
                "The objective is infinite at every starting point tried. Lower the trace, or give a warm start.");
        }
    }

    /// <summary>
    /// With no scale, as when all observations are 0, only an exact optimum passes. This X often is one.
    /// </summary>
    private bool TryStartOnAxis()
    {
        if (_scale.Value > 0 || double.IsInfinity(_oracle.Objective.LowerBound))
        {
            return false;
        }

        _start.SetOnAxis(_spare, Math.Max(1, _ranks.Least));
        StartFromSpare(isRandom: false);
        return TryRefresh() && _ritz.TrivialGap == 0;
    }

    /// <summary>
    /// A random X of the whole trace buries measurements in noise of its own, and a descent is slow to leave it.
    /// </summary>
    private bool TryStartSpectrally()
    {
        if (_eigensolver is null || _method.Kind != MethodKind.Descent || Constraint.IsBound || Work.Deadline.HasPassed
            || _oracle.Traits is { MeasurementCount: 0 } or { IsBarrier: true }
            || !double.IsFinite(_oracle.EvaluateUnchecked(new(new([], Work.Order, 0), [])))
            || !_start.TrySetSpectral(_spare, _ranks.First, _ranks.Most, _oracle.Gradient, _eigensolver))
        {
            return false;
        }

        StartFromSpare(isRandom: false);
        return TryRefresh();
    }

    /// <summary>A bound may be far too loose, so under one a descent starts from X = 0.</summary>
    private bool TryStartAtRandom()
    {
        // The subspace is yet to be found, which takes the true G.
        _guessesLeft = 0;

        // Some objectives, such as −log det X, are infinite at a low rank.
        int rank = Constraint.IsBound && _method.Kind == MethodKind.Descent ? 0 : _ranks.First;
        while (true)
        {
            _start.SetRandom(_spare, rank, Math.Max(rank, _ranks.First));
            StartFromSpare(isRandom: true);
            if (TryRefresh())
            {
                return true;
            }

            if (rank == _ranks.Most || !_ranks.CanReserve(rank = Math.Clamp(2 * rank, 1, _ranks.Most)))
            {
                return false;
            }
        }
    }
}
