using System.Numerics;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>
/// Looks for the mistakes in a user's objective that would make a proof false: a wrong gradient, a lower bound above f,
/// and an f that is not convex. It changes no iterate.
/// </summary>
/// <remarks>
/// Nothing is known of how coarsely the objective rounds. So a first look, which is cheap, only raises a doubt, and an
/// error follows only once more evaluations have ruled rounding out.
/// </remarks>
internal sealed class ObjectiveCheck<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly ObjectiveBase<T> _term;
    private readonly Oracle<T> _oracle;
    private readonly SecantGauge<T> _gauge;
    private readonly ProbePath<T> _path;
    private readonly GradientWalk<T> _walk;
    private bool _hasSeenStart, _hasSeenAnswer;

    // An error up to this has been found to be the objective's rounding.
    private double _excused;

    public ObjectiveCheck(ObjectiveBase<T> term, Oracle<T> oracle, TraceConstraint constraint)
    {
        (_term, _oracle, _gauge, _path) = (term, oracle, new(term, oracle.Work), new(oracle.Work, constraint));
        _walk = new(_path, _gauge);
    }

    /// <summary>The value of the user's term at the point evaluated last.</summary>
    public double LastValue => _term.LastValue;

    private bool IsWhole => _term == _oracle.Objective;

    private double Size => Math.Max(_gauge.Scale, Math.Abs(LastValue));

    private bool IsLate => _oracle.Work.Deadline.HasPassed;

    /// <summary>Takes a typical size of f, and forgets what a call that ended in an exception had seen.</summary>
    public void Begin(double scale)
    {
        _oracle.TakeShortfall();
        _gauge.Begin(Math.Max(scale, _term.Scale ?? 0));
    }

    /// <summary>Checks the values so far, and the gradient at the first iterate.</summary>
    public void AtIterate(IReadOnlyIterate<T> x)
    {
        // At X = 0, only the size of f tells how far to look.
        if (!_hasSeenStart && (x.Rank > 0 || Size > 0) && !IsLate)
        {
            CheckGradient(x, isInDoubt: false);
        }

        CheckLowerBound(x);
        _gauge.Return(x);
    }

    /// <summary>
    /// Checks the gradient at the first answer too. The right terms have cancelled there, so a wrong one stands out.
    /// </summary>
    public void AtAnswer(IReadOnlyIterate<T> x, bool hasMoved, SolveStatus? status)
    {
        bool isOptimal = status == SolveStatus.Optimal, isAnswer = hasMoved || isOptimal;
        if ((!_hasSeenStart || (isAnswer && !_hasSeenAnswer)) && (isOptimal || !IsLate))
        {
            CheckGradient(x, isInDoubt: status == SolveStatus.Stalled);
            _hasSeenAnswer = isAnswer;
        }

        CheckLowerBound(x);
        _gauge.Return(x);
    }

    /// <summary>Checks that the tangent at the new iterate lies below f at the old one, as the proof assumes.</summary>
    /// <param name="number">The step's number. Only powers of two are checked, so a long solve pays little.</param>
    /// <param name="previous">The old iterate.</param>
    /// <param name="value">What <see cref="LastValue"/> was there.</param>
    /// <param name="x">The new iterate, which was evaluated last.</param>
    public void AfterStep(long number, FactoredMatrix<T> previous, double value, IReadOnlyIterate<T> x)
    {
        // Two tails would need tr G, so a change of tail takes evaluations, which only the first solve pays for.
        bool isInDoubt = long.IsPow2(number) && !IsLate && (previous.Tail == x.Matrix.Tail
            ? IsConcave(_gauge.LookBack(previous, value, x.Matrix, ImagesAt(x)))
            : !_hasSeenAnswer);

        // The old value may be that of an f which has changed since, so both ends are evaluated afresh.
        if (isInDoubt && MeasureStep(previous, x) is { } step && IsConcave(step)
            && !IsRounding(step.Change - step.Most, x) && MeasureStep(previous, x)?.Repeats(step) == true)
        {
            throw Refuse(Refusals.OfStep(step));
        }

        _gauge.Return(x);
    }

    private bool IsConcave(Secant step) => step.IsTooHigh && step.Change - step.Most > _excused;

    private Secant? MeasureStep(FactoredMatrix<T> previous, IReadOnlyIterate<T> x) =>
        _gauge.Measure(_path.WithTail(previous, x.Matrix.Tail), x.Matrix, GradientSource.Applied);

    private void CheckLowerBound(IReadOnlyIterate<T> x)
    {
        if (_oracle.TakeShortfall() is var (value, bound)
            && bound - value > Math.Max(_excused, Secant.Rounding * (Math.Abs(value) + _gauge.Scale))
            && !IsRounding(bound - value, x))
        {
            throw Refuse(Refusals.OfValue(value, bound));
        }
    }

    private bool IsRounding(double error, IReadOnlyIterate<T> x)
    {
        // A wrong gradient would pass for rounding.
        CheckGradient(x, isInDoubt: true);
        _excused = Math.Max(_excused, _walk.MeasureRounding(enough: error));
        return error <= _excused;
    }

    private void CheckGradient(IReadOnlyIterate<T> x, bool isInDoubt)
    {
        _gauge.Return(x);
        _path.Begin(x, ImagesAt(x), Size);
        Check(GradientSource.Applied, isInDoubt);

        // Inside a sum the solver uses neither of these.
        if (!_hasSeenStart && IsWhole && x.Evaluation.IsFused)
        {
            Check(GradientSource.Fused, isInDoubt: false);
        }

        if (!_hasSeenStart && IsWhole && _oracle.Work.IsDense)
        {
            Check(GradientSource.Formed, isInDoubt: false);
        }

        _hasSeenStart = true;
    }

    private void Check(GradientSource source, bool isInDoubt)
    {
        if (_walk.FindFault(source, isInDoubt) is { } stride)
        {
            // A gradient that is not Hermitian has a plainer cure, and at X = 0 the driver cannot tell.
            ObjectiveException refusal = Refuse(Refusals.OfStride(stride, source));
            _oracle.Gradient.RequireHermitian(typicalNorm: 0);
            throw refusal;
        }
    }

    private ReadOnlyBlock<T> ImagesAt(IReadOnlyIterate<T> x) => IsWhole
        ? x.Evaluation.Images.SliceColumns(0, Math.Max(1, x.Rank))
        : _gauge.Apply(ProbePath<T>.VectorsOf(x));

    /// <summary>The objective may be mended before the next call, or may not, so that call checks it anew.</summary>
    private ObjectiveException Refuse(string reason)
    {
        (_hasSeenStart, _hasSeenAnswer) = (false, false);
        return new($"{reason} {Refusals.Remedy}");
    }
}
