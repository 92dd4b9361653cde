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
    private const int StepsBetweenLooks = 16, MaxSteps = 4096;

    private readonly MeasurementMap<T> _map;
    private readonly Arena _arena = new();
    private readonly Workers _workers;
    private readonly Lanczos<T> _lanczos;

    public AdjointSpectrum(MeasurementMap<T> map, ReadOnlySpan<double> coefficients, int threads, long seed)
    {
        Blas.OpenBlas.EnsureLoaded();
        _map = map;
        map.Reserve(threads);
        map.SetCoefficients(coefficients);
        _lanczos = new(map.Order, _arena, new(_arena, Workers.CallingThread), new RandomStream(unchecked((ulong)seed)));
        _arena.Reserve(1);
        _lanczos.Start(Nothing);
        _workers = new(threads);
    }

    private ReadOnlyBlock<T> Nothing => new([], _map.Order, 0);

    /// <summary>A rough eigenvector of the lowest eigenvalue, not normalised.</summary>
    public T[] FindLowestVector(int steps, in Deadline deadline)
    {
        do
        {
            _lanczos.Step(this, Nothing);
        }
        while (_lanczos.Steps < Math.Min(steps, _map.Order) && !_lanczos.IsExhausted && !deadline.HasPassed);

        var vector = new T[_map.Order];
        _lanczos.FindRitzVector(this, Nothing, vector);
        return vector;
    }

    /// <summary>A positive lower bound on the spectrum, or 0 if the matrix is singular or nearly so.</summary>
    public double FindPositiveFloor()
    {
        while (true)
        {
            for (int step = 0; step < StepsBetweenLooks && !_lanczos.IsExhausted; step++)
            {
                _lanczos.Step(this, Nothing);
            }

            (double lower, double upper) = (_lanczos.LowerBound(), _lanczos.UpperBound());
            double rounding = 1e-12 * _lanczos.Norm;
            if (lower >= 0.5 * upper || upper <= rounding || _lanczos.IsExhausted || _lanczos.Steps >= MaxSteps)
            {
                return lower > rounding ? lower : 0;
            }
        }
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> product) => _map.ApplyAdjoint(block, product, _workers);

    public ReadOnlyBlock<T> Form() => throw new NotSupportedException("Lanczos needs only products.");

    public void Dispose()
    {
        _workers.Dispose();
        _arena.Dispose();
    }
}
