using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>One Lanczos run at the bottom of the spectrum of A*(d). It replaces the map's coefficients.</summary>
internal sealed class AdjointSpectrum<T> : IOperator<T>, IDisposable
    where T : unmanaged, INumberBase<T>
{
    // The bounds cost more than a step, and a matrix that needs more steps than this is as good as singular.
    private const int StepsBetweenBounds = 16, MaxSteps = 4096;

    // A lower bound of this share of the upper one will do, since it only sets a trace that is not reached.
    private const double Tightness = 0.5;

    // An eigenvalue below this share of the norm may be rounding alone.
    private const double Rounding = 1e-12;

    private readonly ObjectiveBase<T> _adjoint;
    private readonly Arena _arena = new();
    private readonly Workers _workers;
    private readonly Lanczos<T> _lanczos;

    private AdjointSpectrum(ObjectiveBase<T> adjoint, int threads, long seed)
    {
        Blas.OpenBlas.EnsureLoaded();
        _adjoint = adjoint;
        adjoint.Reserve(threads);
        var random = new RandomStream(unchecked((ulong)seed));
        _lanczos = new(adjoint.Order, _arena, new(_arena, Workers.CallingThread), random);
        _arena.Reserve(1);
        _lanczos.Start(Nothing);
        _workers = new(threads);
    }

    private ReadOnlyBlock<T> Nothing => new([], _adjoint.Order, 0);

    /// <summary>Lets the leader study the sum of every peer's A*(d), and gives it alone the result.</summary>
    public static TResult? Study<TResult>(
        MeasurementMap<T> map, double[] d, IPeers peers, int threads, long seed,
        Func<AdjointSpectrum<T>, TResult> study)
    {
        map.SetCoefficients(d);
        return peers.LeadFor(map.Count == 0 ? null : new Adjoint(map), whole =>
        {
            using var spectrum = new AdjointSpectrum<T>(ObjectiveBase<T>.From(whole), threads, seed);
            return study(spectrum);
        });
    }

    /// <summary>A rough eigenvector of the lowest eigenvalue, not normalised.</summary>
    public T[] FindLowestVector(int steps, in Deadline deadline)
    {
        do
        {
            _lanczos.Step(this, Nothing);
        }
        while (_lanczos.Steps < Math.Min(steps, _adjoint.Order) && !_lanczos.IsExhausted && !deadline.HasPassed);

        var vector = new T[_adjoint.Order];
        _lanczos.FindRitzVector(this, Nothing, vector);
        return vector;
    }

    /// <summary>A positive lower bound on the spectrum, or 0 if the matrix is singular or nearly so.</summary>
    public double BoundLowestEigenvalue()
    {
        while (true)
        {
            for (int step = 0; step < StepsBetweenBounds && !_lanczos.IsExhausted; step++)
            {
                _lanczos.Step(this, Nothing);
            }

            (double lower, double upper) = (_lanczos.LowerBound(), _lanczos.UpperBound());
            double rounding = Rounding * _lanczos.Norm;
            if (lower >= Tightness * upper || upper <= rounding || _lanczos.IsExhausted || _lanczos.Steps >= MaxSteps)
            {
                return lower > rounding ? lower : 0;
            }
        }
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> product) => _adjoint.ApplyGradient(block, product, _workers);

    public ReadOnlyBlock<T> Form() => throw new NotSupportedException("Lanczos needs only products.");

    public void Dispose()
    {
        _workers.Dispose();
        _arena.Dispose();
    }

    /// <summary>A*(d) as the gradient of ⟨d, A(X)⟩, since objectives are what peers can add up.</summary>
    private sealed class Adjoint(MeasurementMap<T> map) : ObjectiveBase<T>(map.Order)
    {
        public override double LowerBound => double.NegativeInfinity;

        public override double? Scale => null;

        public override double? GradientTrace => null;

        internal override void Reserve(int threads) => map.Reserve(threads);

        internal override double Evaluate(FactoredMatrix<T> x, Workers workers) =>
            throw new NotSupportedException("Lanczos needs only products.");

        internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers) =>
            map.ApplyAdjoint(block, product, workers);
    }
}
