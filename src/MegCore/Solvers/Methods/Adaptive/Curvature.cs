using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>Measures ⟨Δ, G⁺ − G⟩ along a step Δ = X⁺ − X, from nothing but what any objective offers.</summary>
internal sealed class Curvature<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<T> _move = position.Work.DeclareSmallMatrix();
    private readonly Buffer<T> _first = position.Work.DeclareSmallMatrix();
    private readonly Buffer<T> _second = position.Work.DeclareSmallMatrix();
    private readonly Buffer<T> _corners = position.Work.Arena.Declare<T>(width => 2 * width * width);

    private int Size => _work.Space.Size;

    private Block<T> Move => _move.AsBlock(Size, Size);

    public bool IsClearOfNoise(double curvature) => Math.Abs(curvature) > 10 * position.Noise;

    /// <summary>
    /// 2·(f⁺ − f − ⟨Δ, G⟩), for the trial. It is free and exact for quadratics, but rounding drowns it.
    /// </summary>
    public double FromValues(MirrorStep<T> step)
    {
        ReadOnlyBlock<T> y = step.Vectors.SliceRows(0, step.Weights.Length);
        Block<T> weighted = _first.AsBlock(y.Rows, Size);
        Dense.ScaleRows(y, step.Weights, weighted);
        Dense.AdjointTimes(y, weighted, Move);
        Dense.SubtractDiagonal(Move, step.OldWeights);
        double slope = Scalar.Dot(Move.Elements, _work.Space.Projection.Elements);
        return 2 * (position.Trial.Value - position.Current.Value - slope);
    }

    /// <summary>
    /// The same from G⁺·V⁺, once that trial is accepted and before the survey. It leaves out the part of Δ that is
    /// orthogonal to V⁺ on both sides, which is of second order in a short step.
    /// </summary>
    public double FromGradients(MirrorStep<T> step)
    {
        int k = position.Current.Width;
        ReadOnlyBlock<T> y = step.Vectors.SliceRows(0, k);

        // E = (G⁺ − G)·V⁺ and F = Δ·V⁺, in the basis of the search space.
        Block<T> change = _first.AsBlock(Size, k), move = _second.AsBlock(Size, k);
        _work.Space.Express(position.Trial.Block, _work.Space.Images, change);
        Dense.TimesAdjoint(_work.Space.Projection, y, change, -1, 1);
        Dense.TimesAdjoint(Move, y, move);
        double twice = 2 * Scalar.Dot<T>(change.Elements, move.Elements);

        // 2·⟨E, F⟩ counts the corner on V⁺ twice.
        Block<T> transposed = _move.AsBlock(Size, k), corners = _corners.AsBlock(2 * k, k);
        Dense.CopyAdjoint(y, transposed);
        Dense.AdjointTimes<T>(transposed, change, corners.SliceRows(0, k));
        Dense.AdjointTimes<T>(transposed, move, corners.SliceRows(k, k));
        return twice - Scalar.Dot<T>(corners.SliceRows(0, k).Elements, corners.SliceRows(k, k).Elements);
    }
}
