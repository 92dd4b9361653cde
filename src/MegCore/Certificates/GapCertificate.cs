using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>
/// Proves an upper bound on the Frank–Wolfe gap ⟨X, G⟩ − τ·λ_min(G), and so on f(X) − f*, from a lower bound on λ_min.
/// </summary>
/// <remarks>It looks at the deadline before each product, and settles for a looser bound when that passes.</remarks>
internal sealed class GapCertificate<T>(RayleighRitz<T> at, ObjectiveTraits traits)
    where T : unmanaged, INumberBase<T>
{
    // A bound this close to the best that more work could give is not worth that work.
    private const double Tight = 1.1;

    // A look at the bound costs about as much as this many sparse products.
    private const int StepsBetweenLooks = 16;

    // So many Lanczos steps come within about a thousandth of the spread of the lowest eigenvalue.
    private const int SearchSteps = 48;

    // As many vectors as a memory-bound product carries almost for free.
    private const int FreeRuns = 6;

    private readonly Workspace<T> _work = at.Work;
    private readonly Deflation<T> _deflation = new(at.Work);
    private readonly LanczosTeam<T> _lanczos = new(at.Work, traits.IsMemoryBound ? FreeRuns : 1);
    private readonly Buffer<T> _witnesses = at.Work.DeclareBlock();
    private readonly Buffer<double> _witnessValues = at.Work.DeclareSpectrum();
    private int _witnessCount;
    private double _innerProduct, _defect, _scale;

    /// <summary>The directions, if any, that X has missed and that made the last attempt fail.</summary>
    public ReadOnlyBlock<T> Witnesses => _witnesses.AsBlock(_work.Order, _witnessCount);

    private Gradient<T> Gradient => at.X.Evaluation.Gradient;

    // Then the whole gradient takes no more products than a step.
    private bool IsTiny => _work.Order <= 2 * at.X.Width;

    /// <summary>
    /// A valid gap. It tries for one of at most <paramref name="allowed"/>, and gives up early if that is hopeless.
    /// </summary>
    /// <param name="allowed">The gap that would do.</param>
    /// <param name="scale">The size of the terms that cancel in f, for the margins.</param>
    /// <param name="maxSteps">The most Lanczos steps.</param>
    /// <param name="deflates">Whether Lanczos runs on the complement of V.</param>
    public double Attempt(double allowed, double scale, int maxSteps, bool deflates = true)
    {
        _witnessCount = 0;
        if (IsSettledWithoutLanczos(allowed, scale, out double gap))
        {
            if (gap > allowed && _work.IsDense && at.X.Width > at.X.Rank && IsThereTimeForDense())
            {
                _work.DenseEigensolver.FindPairsAsColumns(
                    Gradient.Form(), _witnessValues.First(1), _witnesses.AsBlock(_work.Order, 1));
                _witnessCount = 1;
            }

            return gap;
        }

        ReadOnlyBlock<T> vectors = Deflated(deflates);
        gap = Bound(vectors, allowed, hopeless: allowed, maxSteps);
        if (gap > allowed && _lanczos.UpperBound() < at.UpperBound)
        {
            FindWitness(vectors);
        }

        return gap;
    }

    /// <summary>
    /// Whether a short search finds a gap above <paramref name="allowed"/>. One that finds none proves nothing.
    /// </summary>
    public bool TryRefute(double allowed, double scale)
    {
        if (_work.IsDense || IsSettledWithoutLanczos(allowed, scale, out _))
        {
            return Attempt(allowed, scale, SearchSteps) > allowed;
        }

        ReadOnlyBlock<T> vectors = Deflated(deflates: true);
        _witnessCount = 0;
        for (_lanczos.Start(vectors); _lanczos.Steps < SearchSteps && !_lanczos.IsExhausted;)
        {
            _lanczos.Step(Gradient, vectors);
            if (_work.Deadline.HasPassed)
            {
                return true;
            }
        }

        bool isRefuted = GapAt(_lanczos.UpperBound()) > allowed;
        if (isRefuted)
        {
            FindWitness(vectors);
        }

        return isRefuted;
    }

    /// <summary>
    /// A valid gap that is at most <paramref name="allowed"/> or, time permitting, near the true one.
    /// </summary>
    public double Conclude(double allowed, double scale, int maxSteps, bool deflates = true)
    {
        if (IsSettledWithoutLanczos(allowed, scale, out double gap))
        {
            return gap;
        }

        gap = Bound(Deflated(deflates), allowed, double.PositiveInfinity, maxSteps);

        // Far from the optimum V is far from invariant, and deflating it loosens the bound.
        double floor = GapAt(Math.Min(at.UpperBound, _lanczos.UpperBound()));
        if (gap <= Math.Max(allowed, Tight * floor) || Deflated(deflates).Columns == 0 || _work.Deadline.HasPassed)
        {
            return gap;
        }

        return Math.Min(gap, Bound(Deflated(deflates: false), allowed, double.PositiveInfinity, maxSteps));
    }

    private ReadOnlyBlock<T> Deflated(bool deflates) => at.X.Basis.SliceColumns(0, deflates ? at.X.Rank : 0);

    private void FindWitness(ReadOnlyBlock<T> vectors)
    {
        Span<T> witness = _witnesses.First(_work.Order);
        bool isFound = _lanczos.Leader.FindRitzVector(Gradient, vectors, witness, _work.Deadline);
        _witnessCount = isFound && Scalar.Norm<T>(witness) is > 0 and < double.PositiveInfinity ? 1 : 0;
    }

    private bool IsSettledWithoutLanczos(double allowed, double scale, out double gap)
    {
        gap = at.TrivialGap;
        if (gap <= allowed)
        {
            return true;
        }

        int width = Math.Min(_work.Arena.Width, 2 * at.X.Width);
        Deadline deadline = IsTiny ? default : _work.Deadline;

        // A search space that is the whole space has the gradient's own spectrum.
        bool isWhole = at.X.Width == _work.Order;
        bool isFormed = _work.IsDense && IsThereTimeForDense() && Gradient.TryForm(deadline, width);
        if ((!isFormed && !isWhole && _work.Deadline.HasPassed && double.IsFinite(gap))
            || (at.X.Matrix.Tail == 0 ? 0 : Gradient.Trace(deadline, width)) is not { } gradientTrace)
        {
            return true;
        }

        (_defect, _scale) = (_work.Orthonormalizer.Defect(at.X.Basis), scale);
        _innerProduct = at.InnerProduct(gradientTrace);
        if (isFormed || isWhole)
        {
            (double lowest, double highest) =
                _work.DenseEigensolver.FindRange(isFormed ? Gradient.Form() : at.Space.Projection);
            gap = ProvenGap(lowest, Math.Max(Math.Abs(lowest), Math.Abs(highest)));
        }

        return isFormed || isWhole;
    }

    /// <summary>
    /// LAPACK cannot be interrupted. A step on k vectors takes at least 2k products and about 30·n·k² flops, against
    /// n products and 1.5·n³ flops here.
    /// </summary>
    private bool IsThereTimeForDense()
    {
        double blocks = (double)_work.Order / at.X.Width;
        return IsTiny || _work.Deadline.Allows(steps: (blocks / 2) + (blocks * blocks / 20));
    }

    /// <summary>
    /// Runs Lanczos on the complement of some vectors, in growing stretches, until more would not pay.
    /// </summary>
    private double Bound(ReadOnlyBlock<T> vectors, double allowed, double hopeless, int maxSteps)
    {
        LanczosTeam<T> lanczos = _lanczos;
        _deflation.Set(vectors, at.X.Evaluation.Images.SliceColumns(0, vectors.Columns));
        lanczos.Start(vectors);

        // A look at the bound costs nothing beside a pass over dense data.
        int shortestStretch = lanczos.Size > 1 ? 1 : StepsBetweenLooks;
        while (true)
        {
            int goal = Math.Min(maxSteps, lanczos.Steps + Math.Max(shortestStretch, lanczos.Steps / 8));
            while (lanczos.Steps < goal && !lanczos.IsExhausted && (lanczos.Steps == 0 || !_work.Deadline.HasPassed))
            {
                lanczos.Step(Gradient, vectors);
            }

            double norm = Math.Max(at.Norm, lanczos.Norm), lower = lanczos.LowerBound();
            double gap = ProvenGap(_deflation.Join(lower), Math.Max(norm, Math.Abs(lower)));
            if (gap <= allowed || lanczos.Steps >= maxSteps || lanczos.IsExhausted || _work.Deadline.HasPassed)
            {
                return gap;
            }

            double best = ProvenGap(_deflation.Join(lanczos.UpperBound()), norm);
            if (best > hopeless || (gap <= Tight * best && Tight * best > allowed))
            {
                return gap;
            }
        }
    }

    private double GapAt(double lowest) => _innerProduct - at.Constraint.LeastInnerProduct(lowest);

    /// <summary>The gap, with a margin for rounding in the eigenvalue, in ⟨X, G⟩ and in G itself.</summary>
    private double ProvenGap(double lowest, double norm)
    {
        double margin = norm * ((4 * Scalar.Epsilon * (16 + Math.Sqrt(_work.Order))) + (2 * _defect));

        // A small G is a difference of terms of size (scale − f)/‖X‖, whose rounding a loose bound τ magnifies. The
        // norm is Frobenius's: the trace would shrink the margin as the rank grows, and the rounding does not shrink.
        FactoredMatrix<T> x = at.X.Matrix;
        double trace = x.Trace, explained = Math.Abs(_scale - Math.Abs(at.Value));
        double size = double.Hypot(Scalar.Norm(x.Weights), x.Tail * Math.Sqrt(x.Order - x.Rank));
        margin += size > 0 ? 8 * Scalar.Epsilon * explained / size : 0;
        double gap = GapAt(lowest - margin) + (margin * trace) + (4 * Scalar.Epsilon * _scale);
        return Math.Min(at.TrivialGap, Math.Max(0, gap));
    }
}
