using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// Nesterov's momentum for the mirror step, which then starts from φ(X) + β·(φ(X) − φ(X⁻)), with O'Donoghue and
/// Candès's gradient restart (2015). The search space holds the previous X⁻, so all of it is done on small matrices.
/// </summary>
internal sealed class Momentum(Workspace<double> work)
{
    // A move lives on for β/(1 − β) steps. That slows the multipliers, so it lengthens as the problem proves hard.
    private const double FirstMemory = 0.5, Lengthening = 0.03;

    private readonly Buffer<double> _coordinates = work.DeclareSmallMatrix();
    private readonly Buffer<double> _weighted = work.DeclareSmallMatrix();
    private readonly Buffer<double> _logs = work.DeclareSpectrum();

    // Differences from X, and from φ(X): where the momentum leads, and where the step has gone.
    private readonly Buffer<double> _extrapolation = work.DeclareSmallMatrix();
    private readonly Buffer<double> _term = work.DeclareSmallMatrix();
    private readonly Buffer<double> _move = work.DeclareSmallMatrix();
    private readonly Buffer<double> _mirroredMove = work.DeclareSmallMatrix();
    private double _memory;
    private int _size;
    private bool _isUphill, _isAtRest;

    /// <summary>β, for the next step.</summary>
    public double Share => _isAtRest ? 0 : _memory / (1 + _memory);

    /// <summary>β·(φ(X) − φ(X⁻)).</summary>
    public ReadOnlyBlock<double> Term => Square(_term);

    /// <summary>⟨X⁺ − Y, φ(X⁺) − φ(Y)⟩, for the Y to which the momentum alone leads.</summary>
    public double Correction { get; private set; }

    public void Restart() => (_memory, _isAtRest) = (FirstMemory, true);

    public void ComeToRest() => _isAtRest = true;

    /// <summary>Finds the term for a step from X.</summary>
    public void Prepare(RayleighRitz<double> at, IReadOnlyIterate<double> previous, double floor)
    {
        _size = at.Space.Size;
        Span<double> extrapolation = Square(_extrapolation).Elements, term = Square(_term).Elements;
        if (Share == 0)
        {
            extrapolation.Clear();
            term.Clear();
            return;
        }

        Block<double> columns = _weighted.AsBlock(_size, previous.Rank);
        Block<double> rows = _coordinates.AsBlock(previous.Rank, _size);
        at.Space.Express(at.X.Basis, previous.Matrix.Vectors, columns);
        Dense.CopyAdjoint(columns, rows);
        Dense.Recompose(rows, previous.Matrix.Weights, at.X.Matrix.Weights, _weighted.Span, Square(_extrapolation));
        SetMirroredDifference(rows, previous.Matrix.Weights, at.X.Matrix.Weights, floor, Square(_term));
        TensorPrimitives.Multiply(extrapolation, -Share, extrapolation);
        TensorPrimitives.Multiply(term, -Share, term);
    }

    /// <summary>Compares a step with the momentum.</summary>
    public void Measure(RayleighRitz<double> at, MirrorStep<double> step, double floor)
    {
        SetMirroredDifference(step.Vectors, step.Weights, at.X.Matrix.Weights, floor, Square(_mirroredMove));
        Span<double> move = Square(_move).Elements, pull = Square(_mirroredMove).Elements;
        step.Move.Elements.CopyTo(move);
        TensorPrimitives.Subtract(pull, Term.Elements, pull);
        _isUphill = Scalar.Dot<double>(pull, move) < 0;
        TensorPrimitives.Subtract(move, Square(_extrapolation).Elements, move);
        Correction = Math.Abs(Scalar.Dot<double>(pull, move));
    }

    /// <summary>Builds on the step that was measured last, unless the gradient opposed it.</summary>
    public void Advance() => (_memory, _isAtRest) = (_memory + Lengthening, _isUphill);

    private Block<double> Square(Buffer<double> buffer) => buffer.AsBlock(_size, _size);

    /// <summary>result ← φ(Z) − φ(X), for the Z with these eigenvectors in its rows.</summary>
    private void SetMirroredDifference(
        ReadOnlyBlock<double> rows, ReadOnlySpan<double> weights, ReadOnlySpan<double> own, double floor,
        Block<double> result)
    {
        Span<double> logs = _logs.First(weights.Length), ownLogs = _logs.Span.Slice(weights.Length, own.Length);
        MirrorStep<double>.Mirror(weights, floor, logs);
        MirrorStep<double>.Mirror(own, floor, ownLogs);
        Dense.Recompose(rows, logs, ownLogs, _weighted.Span, result);
    }
}
