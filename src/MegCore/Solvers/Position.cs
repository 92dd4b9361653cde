using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Objectives;

namespace MegCore.Solvers;

/// <summary>
/// The current X, and what a survey of the search space around it shows of the gradient G. Eigenvalues seen there
/// lie inside G's spectrum, so they guide the solver and prove nothing.
/// </summary>
internal sealed class Position<T>(Workspace<T> work, Oracle<T> oracle, TraceConstraint constraint, bool formsGradient)
    where T : unmanaged, INumberBase<T>
{
    public Workspace<T> Work => work;

    public Oracle<T> Oracle => oracle;

    public TraceConstraint Constraint => constraint;

    public Iterate<T> Current { get; private set; } = new(work);

    /// <summary>Room for a candidate. Right after <see cref="Accept"/>, it holds the previous X.</summary>
    public Iterate<T> Trial { get; private set; } = new(work);

    /// <summary>Whether surveys spare a product by guessing G beyond V, and so may stray from its spectrum.</summary>
    public bool IsSketched { get; set; }

    /// <summary>The lowest eigenvalue of G that was seen.</summary>
    public double Lowest { get; private set; }

    /// <summary>The highest eigenvalue of G that was seen.</summary>
    public double Highest { get; private set; }

    public double Norm => Math.Max(Math.Abs(Lowest), Math.Abs(Highest));

    /// <summary>Differences of f up to this may be rounding.</summary>
    public double Noise => 1e-14 * (Math.Abs(Current.Value) + (Current.Trace * Norm));

    /// <summary>f(X) minus the objective's own lower bound: a gap that needs no eigenvalue.</summary>
    public double TrivialGap => Math.Max(0, Current.Value - oracle.Objective.LowerBound);

    /// <summary>At most the gap unless it is sketched, or NaN where X has not been surveyed.</summary>
    public double GapEstimate { get; private set; }

    /// <summary>The same before <see cref="TrivialGap"/> caps it, which would hide how it narrows.</summary>
    public double UncappedEstimate { get; private set; }

    public bool IsSurveyed => !double.IsNaN(GapEstimate);

    /// <summary>θ, the multiplier of the trace constraint. At the optimum G·V = θ·V and G ⪰ θ·I.</summary>
    public double Level
    {
        get
        {
            double mass = Current.Trace - TailMass;
            double level = Current.Rank == 0 ? 0 : Dense.DiagonalDot(work.Space.Projection, Current.Weights) / mass;
            return !constraint.IsBound ? level : constraint.IsSlackAt(mass) ? 0 : Math.Min(level, 0);
        }
    }

    private double TailMass => Current.Tail * (work.Order - Current.Rank);

    /// <summary>Evaluates f and surveys, unless f is infinite.</summary>
    public bool TryRefresh()
    {
        Current.Value = oracle.Evaluate(Current.Matrix, formsGradient ? default : Current.Block);
        if (double.IsInfinity(Current.Value))
        {
            return false;
        }

        MultiplyBlock();
        Survey();
        return true;
    }

    /// <summary>Evaluates and surveys at a point where f is known to be finite.</summary>
    public void Refresh()
    {
        if (!TryRefresh())
        {
            throw new ObjectiveException("The objective is infinite at a point where it was finite before.");
        }
    }

    /// <summary>
    /// Moves to the trial, which was evaluated last. The search space lags until <see cref="Survey"/>.
    /// </summary>
    public void Accept()
    {
        (Current, Trial) = (Trial, Current);
        oracle.Recall();
        MultiplyBlock();
    }

    /// <summary>Moves to the trial without a look at the objective there.</summary>
    public void AcceptUnseen() => (Current, Trial, GapEstimate) = (Trial, Current, double.NaN);

    /// <summary>Builds the search space at X, where H = Q*·G·Q.</summary>
    public void Survey()
    {
        if (double.IsNaN(TrivialGap))
        {
            throw new ObjectiveException("The objective's lower bound is NaN.");
        }

        if (IsSketched && oracle.KnownTrace is { } whole)
        {
            work.Space.Sketch(Current.Block, whole);
        }
        else
        {
            work.Space.Extend(oracle, Current.Block);
        }

        ReadOnlySpan<double> spectrum = work.DenseEigensolver.FindValues(work.Space.Projection);
        (Lowest, Highest) = (spectrum[0], spectrum[^1]);

        // Without tr G, the tail is taken to lie where it costs nothing.
        double innerProduct = Current.Tail == 0 ? InnerProduct(0)
            : oracle.KnownTrace is { } trace ? InnerProduct(trace)
            : Dense.DiagonalDot(work.Space.Projection, Current.Weights) + (TailMass * Lowest);
        UncappedEstimate = Math.Max(0, innerProduct - constraint.LeastInnerProduct(Lowest));
        GapEstimate = Math.Min(TrivialGap, UncappedEstimate);
        if (!double.IsFinite(innerProduct + (constraint.Trace * Norm)))
        {
            throw new ObjectiveException("The gradient times the trace overflows. Rescale the problem.");
        }
    }

    /// <summary>⟨X, G⟩, given tr G.</summary>
    public double InnerProduct(double gradientTrace)
    {
        ReadOnlyBlock<T> h = work.Space.Projection;
        double outsideTrace = gradientTrace - Dense.Trace(h.SliceRows(0, Current.Rank));
        return Dense.DiagonalDot(h, Current.Weights) + (Current.Tail * outsideTrace);
    }

    /// <summary>Puts a direction among the guards, for the next step to use.</summary>
    public void Suggest(ReadOnlySpan<T> direction)
    {
        if (Current.Width > Current.Rank && Scalar.Norm(direction) is > 0 and < double.PositiveInfinity)
        {
            work.ReplaceLastColumn(Current.Block, direction);
            MultiplyBlock();
            Survey();
        }
    }

    private void MultiplyBlock()
    {
        // Where the next step forms the matrix anyway, forming it now makes the survey cheap.
        if (formsGradient)
        {
            oracle.Form();
        }

        work.Space.Multiply(oracle, Current.Block);
    }
}
