using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>
/// A completion that stays live: it takes new entries, rows and columns, and each solve goes on from the last. It
/// serves one caller at a time, while the fits that it returns serve many.
/// </summary>
public sealed class CompletionSolver : IDisposable
{
    private readonly ExclusiveUse _use = new("The solver is in use. Serve from a fit's model while it solves.");
    private readonly CompletionPlanner _planner;
    private readonly SolverOptions? _options;
    private (CompletionPlan Plan, Solver<double> Solver)? _open;
    private bool _mustPlan = true, _isDisposed;

    /// <summary>The problem is left as it is.</summary>
    /// <param name="problem">The first entries, and how to fit them.</param>
    /// <param name="nuclearNorm">See <see cref="NuclearNorm"/>.</param>
    /// <param name="options">The solver's.</param>
    public CompletionSolver(CompletionProblem problem, double? nuclearNorm = null, SolverOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options?.Validate(TraceConstraint.EqualTo(1));
        (_planner, _options) = (new(problem, nuclearNorm), options);
    }

    /// <summary>
    /// The bound on the nuclear norm of Z. While it is null, the first solve chooses one by validation, which then
    /// grows with the matrix. Setting it to null has the next solve choose afresh.
    /// </summary>
    public double? NuclearNorm
    {
        get => _planner.Radius;
        set
        {
            using ExclusiveUse.Scope scope = Enter();
            (_planner.Radius, _mustPlan) = (value, true);
        }
    }

    /// <summary>
    /// Copies more entries for the next solve, in a time that does not depend on those before. An index beyond the last
    /// row or column adds to the matrix. An entry for a known cell counts as one more observation of it.
    /// </summary>
    /// <param name="rows">The row of each entry, from 0.</param>
    /// <param name="columns">The column of each entry, from 0.</param>
    /// <param name="values">The value of each entry, as a <see cref="CompletionProblem"/> takes it.</param>
    public void Add(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        using ExclusiveUse.Scope scope = Enter();
        _planner.Add(rows, columns, values);
        _mustPlan |= !rows.IsEmpty;
    }

    /// <summary>Fits all the entries so far and proves the result.</summary>
    /// <param name="rule">When to stop. Its time limit covers a choice of the bound too.</param>
    /// <param name="progress">Is called after each step of each solve.</param>
    /// <param name="cancellation">Ends the work with the best answer so far.</param>
    public CompletionFit Solve(
        StoppingRule rule = default, IProgress<StepReport>? progress = null, CancellationToken cancellation = default)
    {
        using ExclusiveUse.Scope scope = Enter();
        var request = SolveRequest.Validated(rule, _options, progress, cancellation);
        if (_mustPlan)
        {
            CompletionPlan next = _planner.Plan(request, _open?.Plan, _open is var (_, old) ? old.Solution : default);
            Solver<double> opened = next.Open(_options);
            _open?.Solver.Dispose();

            // A choice that was cancelled gives this solve an answer, but is not one to keep.
            (_open, _mustPlan) = ((next, opened), cancellation.IsCancellationRequested);
        }

        (CompletionPlan plan, Solver<double> solver) = _open!.Value;
        SolveResult result = request.Solve(solver);
        return new(plan, solver.Solution, result, _planner.Notes);
    }

    /// <summary>Ends the threads and frees the memory. The fits stay valid.</summary>
    public void Dispose()
    {
        using ExclusiveUse.Scope scope = _use.Enter();
        _open?.Solver.Dispose();
        (_open, _isDisposed) = (null, true);
    }

    private ExclusiveUse.Scope Enter()
    {
        ExclusiveUse.Scope scope = _use.Enter();
        if (_isDisposed)
        {
            scope.Dispose();
            throw new ObjectDisposedException(nameof(CompletionSolver));
        }

        return scope;
    }
}
