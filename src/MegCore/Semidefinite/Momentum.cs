using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Solvers;
using MegCore.Solvers.Methods;

namespace MegCore.Semidefinite;

/// <summary>
/// Nesterov's momentum for the mirror step, which then starts from φ(X) + β·(φ(X) − φ(X⁻)). The search space holds
/// the previous X⁻, so all of it is done on small matrices.
/// </summary>
internal sealed class Momentum(Position<double> position)
{
    // A move lives on for β/(1 − β) steps. That slows the multipliers, so it lengthens as the problem proves hard.
    private const double FirstMemory = 0.5, Lengthening = 0.03;

    private readonly Workspace<double> _work = position.Work;
    private readonly Buffer<double> _coordinates = position.Work.DeclareSmallMatrix();
    private readonly Buffer<double> _weighted = position.Work.DeclareSmallMatrix();
    private readonly Buffer<double> _logs = position.Work.DeclareSpectrum();

    // Differences from X, and from φ(X): where the momentum leads, and where the step has gone.
    private readonly Buffer<double> _drift = position.Work.DeclareSmallMatrix();
    private readonly Buffer<double> _push = position.Work.DeclareSmallMatrix();
    private readonly Buffer<double> _move = position.Work.DeclareSmallMatrix();
    private readonly Buffer<double> _mirroredMove = position.Work.DeclareSmallMatrix();
    private double _memory;
    private bool _isUphill, _isAtRest;

    /// <summary>β, for the next step.</summary>
    public double Share => _isAtRest ? 0 : _memory / (1 + _memory);

    /// <summary>β·(φ(X) − φ(X⁻)).</summary>
    public ReadOnlyBlock<double> Push => Square(_push);

    /// <summary>⟨X⁺ − Y, φ(X⁺) − φ(Y)⟩, for the Y to which the momentum alone leads.</summary>
    public double Correction { get; private set; }

    public void Restart() => (_memory, _isAtRest) = (FirstMemory, true);

    public void ComeToRest() => _isAtRest = true;

    /// <summary>Finds the push, while the trial still holds X⁻.</summary>
    public void Prepare(double floor)
    {
        if (Share == 0)
        {
            Square(_drift).Clear();
            Square(_push).Clear();
            return;
        }

        Iterate<double> previous = position.Trial;
        Block<double> columns = _weighted.AsBlock(_work.Space.Size, previous.Rank);
        Block<double> rows = _coordinates.AsBlock(previous.Rank, _work.Space.Size);
        _work.Space.Express(position.Current.Block, previous.Vectors, columns);
        Dense.CopyAdjoint(columns, rows);
        SetDifferences(rows, previous.Weights, floor, -Share, Square(_drift), Square(_push));
    }

    /// <summary>Compares a step with the momentum.</summary>
    public void Measure(MirrorStep<double> step, double floor)
    {
        ReadOnlyBlock<double> rows = step.Vectors.SliceRows(0, step.Weights.Length);
        SetDifferences(rows, step.Weights, floor, 1, Square(_move), Square(_mirroredMove));
        Span<double> move = Square(_move).Elements, pull = Square(_mirroredMove).Elements;
        TensorPrimitives.Subtract(pull, Push.Elements, pull);
        _isUphill = Scalar.Dot<double>(pull, move) < 0;
        TensorPrimitives.Subtract(move, Square(_drift).Elements, move);
        Correction = Math.Abs(Scalar.Dot<double>(pull, move));
    }

    /// <summary>Builds on the step that was measured last, unless the gradient opposed it.</summary>
    public void Advance() => (_memory, _isAtRest) = (_memory + Lengthening, _isUphill);

    private Block<double> Square(Buffer<double> buffer) => buffer.AsBlock(_work.Space.Size, _work.Space.Size);

    /// <summary>factor·(Z − X) and factor·(φ(Z) − φ(X)), for the Z with these eigenvectors in its rows.</summary>
    private void SetDifferences(
        ReadOnlyBlock<double> rows,
        ReadOnlySpan<double> weights,
        double floor,
        double factor,
        Block<double> plain,
        Block<double> mirrored)
    {
        Span<double> own = position.Current.Weights;
        Span<double> logs = _logs.First(weights.Length), ownLogs = _logs.Span.Slice(weights.Length, own.Length);
        MirrorStep<double>.Mirror(weights, floor, logs);
        MirrorStep<double>.Mirror(own, floor, ownLogs);
        SetDifference(rows, weights, own, factor, plain);
        SetDifference(rows, logs, ownLogs, factor, mirrored);
    }

    private void SetDifference(
        ReadOnlyBlock<double> rows,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> own,
        double factor,
        Block<double> result)
    {
        Block<double> weighted = _weighted.AsBlock(rows.Rows, rows.Columns);
        Dense.ScaleRows(rows, values, weighted);
        Dense.AdjointTimes<double>(rows, weighted, result);
        Dense.SubtractDiagonal(result, own);
        TensorPrimitives.Multiply(result.Elements, factor, result.Elements);
    }
}
