using System.Diagnostics;
using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.State;

/// <summary>
/// The gradient G at the current X, projected onto span[V, G·V]: H = Q*·G·Q. It is all that methods, certificates and
/// the rank policy see of where the solver stands. Ritz values lie inside G's spectrum, so they guide and prove
/// nothing.
/// </summary>
internal sealed class RayleighRitz<T>(Oracle<T> oracle, TraceConstraint constraint)
    where T : unmanaged, INumberBase<T>
{
    // The relative rounding error of a long sum.
    private const double Rounding = 1e-14;

    private readonly Workspace<T> _work = oracle.Work;
    private readonly SearchSpace<T> _space = oracle.Work.CreateSearchSpace();
    private readonly Buffer<double> _outerValues = oracle.Work.DeclareSpectrum();
    private long _version = -1;
    private (double Lowest, double Highest) _range;
    private double _frankWolfeGap;
    private double? _dualInfeasibility;

    public Workspace<T> Work => _work;

    public TraceConstraint Constraint => constraint;

    public IReadOnlyIterate<T> X { get; private set; } = null!;

    /// <summary>Whether it has been built for X as that now is. If not, only X may be read.</summary>
    public bool IsCurrent => _version == X.Version;

    /// <summary>f(X).</summary>
    public double Value => X.Evaluation.Value;

    /// <summary>The space, whose basis Q starts with that of X.</summary>
    public SearchSpace<T> Space => Checked(_space);

    /// <summary>The lowest Ritz value.</summary>
    public double Lowest => Checked(_range.Lowest);

    /// <summary>A value that λ_min(G) cannot exceed: the same, unless the space holds a guess.</summary>
    public double UpperBound => Space.IsGuessed
        ? _work.DenseEigensolver.FindRange(Space.Projection.SliceRows(0, X.Width).SliceColumns(0, X.Width)).Lowest
        : Lowest;

    /// <summary>The distance from the lowest Ritz value to the highest.</summary>
    public double Spread => _range.Highest - Lowest;

    public double Norm => Math.Max(Math.Abs(Lowest), Math.Abs(_range.Highest));

    /// <summary>Differences of f up to this may be rounding.</summary>
    public double Noise => Rounding * (Math.Abs(Value) + (X.Matrix.Trace * Norm));

    /// <summary>f(X) minus the objective's own lower bound: a gap that needs no eigenvalue.</summary>
    public double TrivialGap => Math.Max(0, Value - oracle.Objective.LowerBound);

    /// <summary>⟨X, G⟩ − τ·λ_min(G) with the lowest Ritz value for λ_min, which flatters it.</summary>
    public double FrankWolfeGap => Checked(_frankWolfeGap);

    public double GapEstimate => Math.Min(TrivialGap, FrankWolfeGap);

    /// <summary>θ, the multiplier of the trace constraint. At the optimum G·V = θ·V and G ⪰ θ·I.</summary>
    public double Multiplier
    {
        get
        {
            double mass = X.Matrix.Trace - TailMass;
            double mean = X.Rank == 0 ? 0 : Dense.DiagonalDot(Space.Projection, X.Matrix.Weights) / mass;
            return !constraint.IsBound ? mean : constraint.IsSlackAt(mass) ? 0 : Math.Min(mean, 0);
        }
    }

    private double TailMass => X.Matrix.Tail * (_work.Order - X.Rank);

    /// <summary>For the driver: turns to another iterate, which is yet to be projected.</summary>
    public void MoveTo(IReadOnlyIterate<T> x) => (X, _version) = (x, -1);

    /// <summary>For the driver: projects the gradient, at the cost of one or two blocks of products.</summary>
    public void Build() => Build(mayGuess: false);

    /// <summary>The same. It may spare the second by guessing G beyond V, if tr G is known.</summary>
    public void Build(bool mayGuess)
    {
        (_version, _dualInfeasibility) = (-1, null);
        if (double.IsNaN(TrivialGap))
        {
            throw new ObjectiveException("The objective's lower bound is NaN.");
        }

        Gradient<T> gradient = X.Evaluation.Gradient;
        if (mayGuess && gradient.KnownTrace is { } whole)
        {
            _space.ExtendByGuess(gradient, X.Basis, X.Evaluation.Images, whole);
        }
        else
        {
            _space.Extend(gradient, X.Basis, X.Evaluation.Images);
        }

        (_range, _version) = (_work.DenseEigensolver.FindRange(_space.Projection), X.Version);

        // Without tr G, the tail is taken to lie where it costs nothing.
        double innerProduct = X.Matrix.Tail == 0 ? InnerProduct(0)
            : gradient.KnownTrace is { } trace ? InnerProduct(trace)
            : Dense.DiagonalDot(_space.Projection, X.Matrix.Weights) + (TailMass * Lowest);
        _frankWolfeGap = Math.Max(0, innerProduct - constraint.LeastInnerProduct(Lowest));
        if (!double.IsFinite(innerProduct + (constraint.Trace * Norm)))
        {
            throw new ObjectiveException("The gradient times the trace overflows. Rescale the problem.");
        }
    }

    /// <summary>⟨X, G⟩, given tr G.</summary>
    public double InnerProduct(double gradientTrace)
    {
        ReadOnlyBlock<T> h = Space.Projection;
        double outsideTrace = gradientTrace - Dense.Trace(h.SliceRows(0, X.Rank));
        return Dense.DiagonalDot(h, X.Matrix.Weights) + (X.Matrix.Tail * outsideTrace);
    }

    /// <summary>‖(G − θ·I)·V·diag(s)‖, how far X is from stationary at its rank: s is √w if weighted, else 1.</summary>
    public double StationarityResidual(bool isWeighted)
    {
        (double sum, double multiplier, double unit) = (0, Multiplier, Scalar.UnitOf(Norm));
        for (int i = 0; i < X.Rank; i++)
        {
            ReadOnlySpan<T> row = Space.Projection.Row(i);
            double offDiagonal = double.Hypot(Scalar.Norm(row[..i]), Scalar.Norm(row[(i + 1)..]));
            double residual = double.Hypot(offDiagonal, Scalar.Real(row[i]) - multiplier) / unit;
            sum += (isWeighted ? X.Matrix.Weights[i] : 1) * residual * residual;
        }

        return unit * Math.Sqrt(sum);
    }

    /// <summary>
    /// The norm of the negative part of G − θ·I on the complement of V: the descent that only a higher rank can follow.
    /// </summary>
    public double DualInfeasibility() => Checked(_dualInfeasibility) ?? (_dualInfeasibility = FindOuterDescent()).Value;

    private double FindOuterDescent()
    {
        int count = Space.Size - X.Rank;
        Span<double> values = _outerValues.First(count);
        _work.DenseEigensolver.FindValues(
            Space.Projection.SliceRows(X.Rank, count).SliceColumns(X.Rank, count), values);
        double multiplier = Multiplier;
        foreach (ref double value in values)
        {
            value = Math.Max(0, multiplier - value);
        }

        return Scalar.Norm<double>(values);
    }

    private TValue Checked<TValue>(TValue value) =>
        IsCurrent ? value : throw new UnreachableException("The projection is that of another iterate.");
}
