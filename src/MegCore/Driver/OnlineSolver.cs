using MegCore.Memory;
using MegCore.Objectives;

namespace MegCore;

/// <summary>
/// Matrix multiplicative weights at a fixed rank: hand in one gradient, and read the new X. A round is one step of
/// Algorithm 2, and costs O(n·r²) plus the gradient's own size for each iteration of its eigensolver.
/// </summary>
/// <remarks>
/// The tail is flattened each round, so a direction orthogonal to V enters only if one round lifts it past the least
/// weight. The guarantees of the full method hold only while <see cref="StepCertificate"/> does.
/// </remarks>
public sealed class OnlineSolver : IDisposable
{
    private readonly ExclusiveUse _use = new("The solver is in use. Give each thread a solver of its own.");
    private readonly GivenGradient _gradient;
    private readonly Solver<double> _solver;

    /// <summary>Reserves all memory. Only a gradient beyond the reserved sizes makes a round allocate.</summary>
    /// <param name="order">n.</param>
    /// <param name="trace">τ.</param>
    /// <param name="options">The rank, which is needed, the step size, ε and so on. The method is not read.</param>
    /// <param name="reservedEntries">The most entries expected in the sparse part of a gradient.</param>
    /// <param name="reservedColumns">The highest rank expected of its low-rank part.</param>
    public OnlineSolver(
        int order, double trace, SolverOptions options, int reservedEntries = 1024, int reservedColumns = 16)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (options.BatchSize is not null || options.Answer is not null)
        {
            throw new ArgumentException("An online solver takes no batch size and no choice of answer.");
        }

        _gradient = new GivenGradient(order);
        _gradient.Reserve(reservedEntries, reservedColumns);

        // Gradients of few terms are solved in a few iterations, so O(n³) pays only at a very small n.
        _solver = new(
            _gradient,
            TraceConstraint.EqualTo(trace),
            options with { Method = Method.Stochastic, LargestDenseOrder = Math.Min(32, options.LargestDenseOrder) });
    }

    /// <inheritdoc cref="Solver{T}.Solution"/>
    public FactoredMatrix<double> Solution => _solver.Solution;

    /// <inheritdoc cref="Solver{T}.StepCertificate"/>
    public StepCertificate? StepCertificate => _solver.StepCertificate;

    /// <summary>
    /// Plays one round against the symmetric part of S + U·diag(s)·Uᵀ. Either term may be empty. The arguments are
    /// copied first, so they may be views of <see cref="Solution"/>. If they are refused, X stays.
    /// </summary>
    /// <param name="factor">U, n×q.</param>
    /// <param name="scales">s, of any sign.</param>
    /// <param name="rows">The row of each entry of S, from 0.</param>
    /// <param name="columns">The column of each entry of S, from 0.</param>
    /// <param name="values">The entries of S. Repeated ones add up.</param>
    public void Update(
        ReadOnlyBlock<double> factor = default,
        ReadOnlySpan<double> scales = default,
        ReadOnlySpan<int> rows = default,
        ReadOnlySpan<int> columns = default,
        ReadOnlySpan<double> values = default)
    {
        using ExclusiveUse.Scope scope = _use.Enter();
        _gradient.Set(factor, scales, rows, columns, values);
        _solver.Step();
    }

    /// <summary>Begins anew from a given X. Without one, X₀ is the lowest eigenvectors of the first gradient.</summary>
    public void WarmStart(ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights) =>
        _solver.WarmStart(vectors, weights);

    /// <inheritdoc cref="Solver{T}.Dispose"/>
    public void Dispose() => _solver.Dispose();
}
