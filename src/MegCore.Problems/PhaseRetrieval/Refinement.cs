using System.Numerics;
using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>Passes a signal from one solver to the next, on one clock and one count of the work.</summary>
internal sealed class Refinement<T>
    where T : unmanaged, INumberBase<T>
{
    // A fit at rank one only prepares the solve that counts, so a slow one is not worth finishing.
    private const int MaxApproachingSteps = 1000;

    private readonly PhaseRetrievalProblem<T> _problem;
    private readonly StoppingRule _rule;
    private readonly IProgress<StepReport>? _progress;
    private readonly CancellationToken _cancellation;
    private int _iterations;
    private long _products;

    public Refinement(
        PhaseRetrievalProblem<T> problem,
        StoppingRule rule,
        IProgress<StepReport>? progress,
        CancellationToken cancellation)
    {
        rule.Validate(cancellation.CanBeCanceled);
        (_problem, _rule, _progress, _cancellation) = (problem, rule, progress, cancellation);
        Deadline = new(rule.TimeLimit, cancellation);
    }

    public Deadline Deadline { get; }

    public RecoveredSignal<T> Approach(Solver<T> solver, T[] start) => Solve(solver, start, _rule with
    {
        Tolerance = _rule.Tolerance > 0 ? _rule.Tolerance : StoppingRule.DefaultTolerance,
        MaxIterations = Math.Min(_rule.MaxIterations ?? int.MaxValue, MaxApproachingSteps),
    });

    public RecoveredSignal<T> Finish(Solver<T> solver, T[] start) => Solve(solver, start, _rule);

    private RecoveredSignal<T> Solve(Solver<T> solver, T[] start, StoppingRule rule)
    {
        solver.WarmStart(new(start, start.Length, 1), [1]);
        SolveResult result = solver.Solve(rule.After(Deadline.Elapsed), _progress, _cancellation);
        (_iterations, _products) = (_iterations + result.Iterations, _products + result.GradientProducts);
        return new(
            _problem.SignalOf(solver.Solution),
            result with { Iterations = _iterations, GradientProducts = _products, Elapsed = Deadline.Elapsed });
    }
}
