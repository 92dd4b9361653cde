using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Objectives;

namespace MegCore.Methods;

/// <summary>
/// For an objective that offers no preconditioner: a <see cref="KroneckerInverse{T}"/> whose size and row scales are
/// fitted to Hessian products with random blocks, as in Bradley and Murray's matrix-free equilibration (2011).
/// </summary>
internal sealed class ProbedPreconditioner<T>(Workspace<T> work, FactorFunction<T> function) : IPreconditioner<T>
    where T : unmanaged, INumberBase<T>
{
    // The length of a finite difference, relative to U.
    private const double Difference = 1e-6;

    // Each probe mends most of what is wrong with the scales, so this many serve for units that span a million.
    private const int MostProbes = 4;

    // Another probe is worth its pass if the last one changed the logarithm of the model by more than this.
    private const double Rough = 1.5;

    private readonly KroneckerInverse<T> _inverse = new(work);
    private readonly Buffer<T> _probe = work.DeclareBlock(), _moved = work.DeclareBlock();
    private readonly Buffer<T> _response = work.DeclareBlock();
    private readonly Buffer<double> _logs = work.Arena.Declare<double>(_ => work.Order);
    private RandomStream _random = new(1);

    /// <summary>Probes around a factor whose gradient is given. <see cref="Update"/> must follow.</summary>
    public void Fit(ReadOnlyBlock<T> factor, ReadOnlyBlock<T> gradient, double shift, double damping)
    {
        if (_inverse.Scale == 0)
        {
            _inverse.Rows.Fill(1);
        }

        for (int probe = 0; probe < MostProbes; probe++)
        {
            // The Gauss–Newton term is never taken to be so small that a probe could not see it.
            _inverse.Update(factor, shift, damping);
            _inverse.Scale = Math.Max(_inverse.Scale, (shift + damping) / _inverse.Columns[^1]);
            if (!Refit(factor, gradient))
            {
                break;
            }
        }
    }

    public void Update(ReadOnlyBlock<T> factor, double shift, double damping) =>
        _inverse.Update(factor, shift, damping);

    public void Apply(ReadOnlyBlock<T> block, Block<T> result) => _inverse.Apply(block, result);

    /// <summary>
    /// If the model P were the Hessian H, then P^−½·H·P^−½·Z would be Z. Returns whether it was far from that.
    /// </summary>
    private bool Refit(ReadOnlyBlock<T> factor, ReadOnlyBlock<T> gradient)
    {
        Block<T> probe = _probe.AsBlock(factor.Rows, factor.Columns);
        Block<T> moved = _moved.AsBlock(factor.Rows, factor.Columns);
        Block<T> response = _response.AsBlock(factor.Rows, factor.Columns);
        _random.Fill(probe);
        _inverse.Apply(probe, moved, isRoot: true);
        double length = Difference * Scalar.Norm(factor.Elements) / Scalar.Norm<T>(moved.Elements);
        TensorPrimitives.MultiplyAdd(moved.Elements.Reals(), length, factor.Elements.Reals(), moved.Elements.Reals());
        double squaredNorm = Scalar.Dot<T>(moved.Elements, moved.Elements);
        if (!double.IsFinite(length) || !double.IsFinite(function.Evaluate(moved, squaredNorm, response).Value))
        {
            return false;
        }

        work.Vectors.AddAndScale(gradient.Elements.Reals(), -1, response.Elements.Reals(), 1 / length, probe: []);
        _inverse.Apply(response, response, isRoot: true);
        double size = Scalar.Norm<T>(response.Elements) / Scalar.Norm<T>(probe.Elements);
        if (!(size is > 0 and < double.PositiveInfinity))
        {
            return false;
        }

        _inverse.Scale *= size;
        return Math.Max(0, Math.Log(size)) + RescaleRows(response) > Rough;
    }

    /// <summary>
    /// Follows the rows' norms as far as they differ by more than chance, by James–Stein shrinkage. The largest scale
    /// stays 1. Returns the root mean square change of their logarithms.
    /// </summary>
    private double RescaleRows(ReadOnlyBlock<T> response)
    {
        Span<double> logs = _logs.First(work.Order), rows = _inverse.Rows;
        double floor = Scalar.Epsilon * Scalar.LargestPart(response.Elements);
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = Math.Log(Scalar.Norm(response.Row(i)) + floor);
        }

        // The logarithm of the norm of ν normal numbers has about a quarter of this variance.
        double freedom = response.Row(0).Reals().Length, chance = 2 * (1 + (1.5 / freedom)) / freedom;
        TensorPrimitives.Subtract(logs, TensorPrimitives.Sum<double>(logs) / logs.Length, logs);
        double variance = TensorPrimitives.SumOfSquares<double>(logs) / logs.Length;
        if (!(variance > chance))
        {
            return 0;
        }

        // A row's norm goes with the error in its scale if H is diagonal, and with the root of that if H is dense.
        double gain = 1 - (chance / variance);
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] *= Math.Exp(gain * logs[i]);
        }

        _inverse.Scale *= _inverse.NormalizeRows();
        return gain * Math.Sqrt(variance);
    }
}
