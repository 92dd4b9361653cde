using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Solvers.Methods;

/// <summary>
/// The Bregman projection of φ(X) − η·H, for φ(λ) = log(1 + λ/γ), inside the search space. There X = diag(w) and the
/// result is X⁺ = Y*·diag(w⁺)·Y.
/// </summary>
internal sealed class MirrorStep<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    private const int TrialsBetweenPolishes = 16;

    private readonly Workspace<T> _work = position.Work;
    private readonly Buffer<T> _exponent = position.Work.DeclareSmallMatrix();

    // Each has an element per dimension of the space, with zeros past the rank.
    private readonly Buffer<double> _oldWeights = position.Work.DeclareSpectrum();
    private readonly Buffer<double> _oldLogs = position.Work.DeclareSpectrum();
    private readonly Buffer<double> _newWeights = position.Work.DeclareSpectrum();
    private readonly Buffer<double> _newLogs = position.Work.DeclareSpectrum();
    private double _floor;
    private int _rank, _trials;

    /// <summary>η.</summary>
    public double StepSize { get; private set; }

    /// <summary>⟨X⁺ − X, φ(X⁺) − φ(X)⟩.</summary>
    public double Distance { get; private set; }

    /// <summary>w, padded with zeros.</summary>
    public ReadOnlySpan<double> OldWeights => _oldWeights.First(_work.Space.Size);

    /// <summary>The positive w⁺, descending.</summary>
    public ReadOnlySpan<double> Weights => _newWeights.First(_rank);

    /// <summary>Y, a whole basis, valid until the dense eigensolver runs again.</summary>
    public ReadOnlyBlock<T> Vectors => _work.DenseEigensolver.Vectors;

    /// <summary>The Barzilai–Borwein stride, given ⟨X⁺ − X, G⁺ − G⟩.</summary>
    public double StrideFor(double curvature) => _floor * (Distance / curvature);

    /// <summary>logs ← φ(weights).</summary>
    public static void Mirror(ReadOnlySpan<double> weights, double floor, Span<double> logs)
    {
        TensorPrimitives.Divide(weights, floor, logs);
        TensorPrimitives.Add(logs, 1, logs);
        EigenvalueMaps.Log(logs, logs);
    }

    public void Restart() => _trials = 0;

    /// <summary>A step of a given stride γ·η, with γ as a share of the mean weight.</summary>
    public void Take(double stride, double floorShare, int allowedRank)
    {
        // From X = 0 the floor shrinks with the stride, so under a low one even the shortest step would overshoot.
        double floor = (position.Current.Rank == 0 ? Math.Max(1, floorShare) : floorShare) * MeanWeight(stride);
        Take(stride / floor, floor, allowedRank, push: default);
    }

    /// <summary>A step from φ(X) plus a push, which may be empty.</summary>
    public void Take(double stepSize, double floor, int allowedRank, ReadOnlyBlock<T> push)
    {
        int size = _work.Space.Size;
        Span<double> oldWeights = _oldWeights.First(size), oldLogs = _oldLogs.First(size);
        Span<double> newWeights = _newWeights.First(size), newLogs = _newLogs.First(size);
        (StepSize, _floor) = (stepSize, floor);
        oldWeights.Clear();
        position.Current.Weights.CopyTo(oldWeights);
        Mirror(oldWeights, floor, oldLogs);

        // The leading eigenpairs of φ(X) − η·H are the lowest of its negative.
        Block<T> exponent = _exponent.AsBlock(size, size);
        TensorPrimitives.Multiply(_work.Space.Projection.Elements.Reals(), StepSize, exponent.Elements.Reals());
        Dense.SubtractDiagonal(exponent, oldLogs);
        Span<double> pushed = exponent.Elements[..push.Elements.Length].Reals();
        TensorPrimitives.Subtract(pushed, push.Elements.Reals(), pushed);
        _work.DenseEigensolver.FindPairs(exponent, size);
        TensorPrimitives.Negate(_work.DenseEigensolver.Values, newLogs);

        // Two dimensions are left for guards.
        int candidates = Math.Min(allowedRank, size == _work.Order ? size : size - 2);
        newWeights.Clear();
        _rank = CappedExponential.Project(newLogs[..candidates], _floor, position.Constraint, newWeights[..candidates]);
        Mirror(newWeights, floor, newLogs);
        Distance = MeasureDistance(oldWeights, oldLogs, newWeights, newLogs);
    }

    /// <summary>Puts X⁺ and its guards in the position's trial, and returns f there.</summary>
    public double EvaluateAsTrial(bool keepMove)
    {
        Iterate<T> trial = position.Trial;
        trial.Reshape(_rank, Math.Min(_work.Space.Size, _work.WidthFor(_rank)));
        Weights.CopyTo(trial.Weights);
        _work.Space.Rotate(position.Current.Block, Vectors.SliceRows(0, trial.Width), trial.Block, keepMove);
        if (++_trials % TrialsBetweenPolishes == 0)
        {
            _work.Orthonormalizer.Polish(trial.Block);
        }

        return trial.Value = position.Oracle.Evaluate(trial.Matrix, trial.Block);
    }

    /// <summary>The mean weight, of X or, under a trace bound, of where the step is likely to land.</summary>
    private double MeanWeight(double stride)
    {
        Iterate<T> x = position.Current;
        double landing = stride * (x.Rank == 0 ? position.Norm : -position.Lowest);
        double mass = Math.Max(x.Trace, Math.Min(position.Constraint.Trace, landing));
        return (mass > 0 ? mass : position.Constraint.Trace) / Math.Max(1, x.Rank);
    }

    // Σ |Yⱼᵢ|²·(w⁺ⱼ − wᵢ)·(φ⁺ⱼ − φᵢ) has no negative term, so it is accurate however short the step.
    private double MeasureDistance(
        Span<double> weights, Span<double> logs, Span<double> newWeights, Span<double> newLogs)
    {
        double sum = 0;
        for (int j = 0; j < newWeights.Length; j++)
        {
            ReadOnlySpan<T> row = Vectors.Row(j);
            for (int i = 0; i < row.Length; i++)
            {
                sum += Scalar.SquaredMagnitude(row[i]) * (newWeights[j] - weights[i]) * (newLogs[j] - logs[i]);
            }
        }

        return sum;
    }
}
