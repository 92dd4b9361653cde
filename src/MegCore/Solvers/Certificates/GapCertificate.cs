using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Solvers.Certificates;

/// <summary>
/// Proves an upper bound on the gap ⟨X, G⟩ − τ·λ_min(G), and so on f(X) − f*, from a lower bound on λ_min.
/// </summary>
/// <remarks>It looks at the deadline before each product, and settles for a looser bound when that passes.</remarks>
internal sealed class GapCertificate<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    // A bound this close to the best that more work could give is not worth that work.
    private const double Tight = 1.1;
    private const int FirstSteps = 16;

    // As many vectors as a pass over dense data carries almost for free.
    private const int StreamedRuns = 6;

    private readonly Workspace<T> _work = position.Work;
    private readonly Deflation<T> _deflation = new(position.Work);
    private readonly LanczosTeam<T> _lanczos =
        new(position.Work, position.Oracle.Objective.IsStreamed ? StreamedRuns : 1);

    private readonly Buffer<T> _witness = position.Work.Arena.Declare<T>(_ => position.Work.Order);
    private double _innerProduct, _defect, _scale;

    // Then the whole gradient takes no more products than a step.
    private bool IsTiny => _work.Order <= 2 * position.Current.Width;

    /// <summary>
    /// Tries to prove a gap of at most <paramref name="allowed"/>, and gives up early if that is hopeless.
    /// </summary>
    /// <returns>
    /// A valid gap. If it is too large because of a direction that X has missed, the guards now hold it.
    /// </returns>
    public double Attempt(double allowed, double scale, int maxSteps, bool deflates = true)
    {
        using SolverMetrics.CertificateTimer timer = SolverMetrics.TimeCertificate();
        if (IsSettledWithoutLanczos(allowed, scale, out double gap))
        {
            if (gap > allowed && _work.IsDense && IsThereTimeForDense())
            {
                _work.DenseEigensolver.FindPairs(position.Oracle.Form(), 1);
                Dense.CopyAdjoint(_work.DenseEigensolver.Vectors, _witness.AsBlock(_work.Order, 1));
                position.Suggest(_witness.Span);
            }

            return gap;
        }

        ReadOnlyBlock<T> vectors = Deflated(deflates);
        gap = Bound(vectors, allowed, hopeless: allowed, maxSteps);
        if (gap > allowed && _lanczos.UpperBound() < position.Lowest
            && _lanczos.Leader.FindRitzVector(position.Oracle, vectors, _witness.Span, _work.Deadline))
        {
            position.Suggest(_witness.Span);
        }

        return gap;
    }

    /// <summary>
    /// A valid gap that is at most <paramref name="allowed"/> or, time permitting, near the true one.
    /// </summary>
    public double Conclude(double allowed, double scale, int maxSteps, bool deflates = true)
    {
        using SolverMetrics.CertificateTimer timer = SolverMetrics.TimeCertificate();
        if (IsSettledWithoutLanczos(allowed, scale, out double gap))
        {
            return gap;
        }

        gap = Bound(Deflated(deflates), allowed, double.PositiveInfinity, maxSteps);

        // Far from the optimum V is far from invariant, and deflating it loosens the bound.
        double floor = GapAt(Math.Min(position.Lowest, _lanczos.UpperBound()));
        if (gap <= Math.Max(allowed, Tight * floor) || Deflated(deflates).Columns == 0 || _work.Deadline.HasPassed)
        {
            return gap;
        }

        return Math.Min(gap, Bound(Deflated(deflates: false), allowed, double.PositiveInfinity, maxSteps));
    }

    private ReadOnlyBlock<T> Deflated(bool deflates) =>
        position.Current.Block.SliceColumns(0, deflates ? position.Current.Rank : 0);

    private bool IsSettledWithoutLanczos(double allowed, double scale, out double gap)
    {
        // Vectors that have drifted from orthonormal would give a trace above τ, and a value below the optimum.
        if (_work.Orthonormalizer.Polish(position.Current.Block) || position.Oracle.IsRecalled)
        {
            position.Refresh();
        }

        gap = position.TrivialGap;
        if (gap <= allowed)
        {
            return true;
        }

        int width = Math.Min(_work.Arena.Width, 2 * position.Current.Width);
        Deadline deadline = IsTiny ? default : _work.Deadline;
        bool isFormed = _work.IsDense && IsThereTimeForDense() && position.Oracle.TryForm(deadline, width);

        // A search space that is the whole space has the gradient's own spectrum.
        bool isExact = isFormed || position.Current.Width == _work.Order;
        if ((!isExact && _work.Deadline.HasPassed && double.IsFinite(gap))
            || (position.Current.Tail == 0 ? 0 : position.Oracle.Trace(deadline, width)) is not { } gradientTrace)
        {
            return true;
        }

        (_defect, _scale) = (_work.Orthonormalizer.Defect(position.Current.Block), scale);
        _innerProduct = position.InnerProduct(gradientTrace);
        if (isExact)
        {
            ReadOnlySpan<double> spectrum =
                _work.DenseEigensolver.FindValues(isFormed ? position.Oracle.Form() : _work.Space.Projection);
            gap = ProvenGap(spectrum[0], Scalar.LargestPart(spectrum));
        }

        return isExact;
    }

    /// <summary>
    /// LAPACK cannot be interrupted. A step on k vectors takes at least 2k products and about 30·n·k² flops, against
    /// n products and 1.5·n³ flops here.
    /// </summary>
    private bool IsThereTimeForDense()
    {
        double blocks = (double)_work.Order / position.Current.Width;
        return IsTiny || _work.Deadline.Allows(steps: (blocks / 2) + (blocks * blocks / 20));
    }

    /// <summary>
    /// Runs Lanczos on the complement of some vectors, in growing stretches, until more would not pay.
    /// </summary>
    private double Bound(ReadOnlyBlock<T> vectors, double allowed, double hopeless, int maxSteps)
    {
        LanczosTeam<T> lanczos = _lanczos;
        _deflation.Set(vectors, _work.Space.Images.SliceColumns(0, vectors.Columns));
        lanczos.Start(vectors);

        // A look at the bound costs nothing beside a pass over dense data.
        int shortestStretch = lanczos.Size > 1 ? 1 : FirstSteps;
        while (true)
        {
            int goal = Math.Min(maxSteps, lanczos.Steps + Math.Max(shortestStretch, lanczos.Steps / 8));
            while (lanczos.Steps < goal && !lanczos.IsExhausted && (lanczos.Steps == 0 || !_work.Deadline.HasPassed))
            {
                lanczos.Step(position.Oracle, vectors);
            }

            double norm = Math.Max(position.Norm, lanczos.Norm), lower = lanczos.LowerBound();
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

    private double GapAt(double lowest) => _innerProduct - position.Constraint.LeastInnerProduct(lowest);

    /// <summary>The gap, with a margin for rounding in the eigenvalue, in ⟨X, G⟩ and in G itself.</summary>
    private double ProvenGap(double lowest, double norm)
    {
        double margin = norm * ((4 * Scalar.Epsilon * (16 + Math.Sqrt(_work.Order))) + (2 * _defect));

        // A small G is a difference of terms of size (f₀ − f)/tr X, whose rounding a loose bound τ magnifies.
        double trace = position.Current.Trace, explained = Math.Abs(_scale - Math.Abs(position.Current.Value));
        margin += trace > 0 ? 8 * Scalar.Epsilon * explained / trace : 0;
        double gap = GapAt(lowest - margin) + (margin * trace) + (4 * Scalar.Epsilon * _scale);
        return Math.Min(position.TrivialGap, Math.Max(0, gap));
    }
}
