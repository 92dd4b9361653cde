using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// The mirror step for the entropy of X + γI: the Bregman projection of φ(X) − η·H, for φ(λ) = log(1 + λ/γ), inside
/// the search space. There X = diag(w), and the result is X⁺ = Y*·diag(w⁺)·Y.
/// </summary>
internal sealed class MirrorStep<T>(Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    // Each rotation adds rounding to V*·V.
    private const int WritesBetweenPolishes = 16;

    private readonly Buffer<T> _y = work.DeclareSmallMatrix(), _move = work.DeclareSmallMatrix();
    private readonly Buffer<T> _first = work.DeclareSmallMatrix(), _second = work.DeclareSmallMatrix();
    private readonly Buffer<T> _corners = work.DeclareSmallMatrix();

    // Each has an element per dimension of the space, with zeros past the rank.
    private readonly Buffer<double> _oldWeights = work.DeclareSpectrum(), _oldLogs = work.DeclareSpectrum();
    private readonly Buffer<double> _newWeights = work.DeclareSpectrum(), _newLogs = work.DeclareSpectrum();
    private int _size, _rank, _writes;

    /// <summary>⟨X⁺ − X, φ(X⁺) − φ(X)⟩, the symmetrised Bregman distance.</summary>
    public double Distance { get; private set; }

    /// <summary>The positive w⁺, descending.</summary>
    public ReadOnlySpan<double> Weights => _newWeights.First(_rank);

    /// <summary>Their rows of Y.</summary>
    public ReadOnlyBlock<T> Vectors => _y.AsBlock(_rank, _size);

    /// <summary>Δ = X⁺ − X.</summary>
    public ReadOnlyBlock<T> Move => _move.AsBlock(_size, _size);

    /// <summary>logs ← φ(weights).</summary>
    public static void Mirror(ReadOnlySpan<double> weights, double floor, Span<double> logs)
    {
        TensorPrimitives.Divide(weights, floor, logs);
        TensorPrimitives.Add(logs, 1, logs);
        EigenvalueMaps.Log(logs, logs);
    }

    /// <summary>A step from φ(X) plus a momentum, which may be empty.</summary>
    public void Take(RayleighRitz<T> at, double stepSize, double floor, int rank, ReadOnlyBlock<T> momentum = default)
    {
        int size = _size = at.Space.Size;
        Span<double> oldWeights = _oldWeights.First(size), oldLogs = _oldLogs.First(size);
        Span<double> newWeights = _newWeights.First(size), newLogs = _newLogs.First(size);
        oldWeights.Clear();
        at.X.Matrix.Weights.CopyTo(oldWeights);
        Mirror(oldWeights, floor, oldLogs);

        // The leading eigenpairs of φ(X) − η·H are the lowest of its negative.
        Block<T> y = _y.AsBlock(size, size);
        TensorPrimitives.Multiply(at.Space.Projection.Elements.Reals(), stepSize, y.Elements.Reals());
        Dense.SubtractDiagonal(y, oldLogs);
        Span<double> pushed = y.Elements[..momentum.Elements.Length].Reals();
        TensorPrimitives.Subtract(pushed, momentum.Elements.Reals(), pushed);
        work.DenseEigensolver.FindPairs(y, newLogs, y);
        TensorPrimitives.Negate(newLogs, newLogs);

        // Two dimensions are left for guards.
        int candidates = Math.Min(rank, size == work.Order ? size : size - 2);
        newWeights.Clear();
        _rank = CappedExponential.Project(newLogs[..candidates], floor, at.Constraint, newWeights[..candidates]);
        Mirror(newWeights, floor, newLogs);

        // Σ |Yⱼᵢ|²·(w⁺ⱼ − wᵢ)·(φ⁺ⱼ − φᵢ) has no negative term, so it is accurate however short the step.
        double distance = 0;
        for (int j = 0; j < size; j++)
        {
            ReadOnlySpan<T> row = y.Row(j);
            for (int i = 0; i < size; i++)
            {
                distance +=
                    Scalar.SquaredMagnitude(row[i]) * (newWeights[j] - oldWeights[i]) * (newLogs[j] - oldLogs[i]);
            }
        }

        Distance = distance;
        Dense.Recompose(Vectors, Weights, oldWeights, _first.Span, _move.AsBlock(size, size));
    }

    /// <summary>Writes X⁺ and its guards. With <paramref name="keepMove"/>, the move joins the next space.</summary>
    public void Write(RayleighRitz<T> at, Iterate<T> next, bool keepMove)
    {
        next.Reshape(_rank, Math.Min(_size, work.WidthFor(_rank)));
        Weights.CopyTo(next.EditWeights());
        at.Space.Rotate(at.X.Basis, _y.AsBlock(next.Width, _size), next.EditBasis(), keepMove);
        if (++_writes % WritesBetweenPolishes == 0)
        {
            work.Orthonormalizer.Polish(next.EditBasis());
        }
    }

    /// <summary>⟨Δ, G⟩.</summary>
    public double Slope(RayleighRitz<T> at) => Scalar.Dot(Move.Elements, at.Space.Projection.Elements);

    /// <summary>
    /// ⟨Δ, G⁺ − G⟩, from G⁺·V⁺. It leaves out the part of Δ that is orthogonal to V⁺ on both sides, which is of second
    /// order in a short step.
    /// </summary>
    public double ChangeOfSlope(RayleighRitz<T> at, IReadOnlyIterate<T> next)
    {
        int k = next.Width;
        ReadOnlyBlock<T> y = _y.AsBlock(k, _size);

        // E = (G⁺ − G)·V⁺ and F = Δ·V⁺, in the basis of the search space.
        Block<T> change = _first.AsBlock(_size, k), move = _second.AsBlock(_size, k);
        at.Space.Express(at.X.Basis, next.Evaluation.Images, change);
        Dense.TimesAdjoint(at.Space.Projection, y, change, -1, 1);
        Dense.TimesAdjoint(Move, y, move);

        // 2·⟨E, F⟩ counts the corner on V⁺ twice.
        Block<T> all = _corners.AsBlock(_size + (2 * k), k), transposed = all.SliceRows(2 * k, _size);
        Dense.CopyAdjoint(y, transposed);
        Dense.AdjointTimes<T>(transposed, change, all.SliceRows(0, k));
        Dense.AdjointTimes<T>(transposed, move, all.SliceRows(k, k));
        return (2 * Scalar.Dot<T>(change.Elements, move.Elements))
            - Scalar.Dot<T>(all.SliceRows(0, k).Elements, all.SliceRows(k, k).Elements);
    }
}
