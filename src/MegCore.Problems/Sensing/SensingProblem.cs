using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>
/// Quadratic sensing that is safe with loud measurements. One with a far higher gain than the others confines X to a
/// narrow, curved valley, along which any step is short. So the gains start out capped, and the cap is raised in
/// stages, as in a penalty method.
/// </summary>
public sealed class SensingProblem
{
    // Each stage starts about 1/Rise² of the way from the last one's valley floor.
    private const double Rise = 32, ShareOfTime = 0.7;

    // What a stage leaves in a loud residual is magnified by the next.
    private const double ShareOfTolerance = 0.1;

    private readonly int _order;
    private readonly ReadOnlyMemory<double> _a, _b, _observations;
    private readonly SensingObjective? _share;
    private readonly IPeers _peers;
    private readonly double _ceiling;

    /// <summary>Borrows the data, which is as for a <see cref="SensingObjective"/>.</summary>
    /// <param name="order">n.</param>
    /// <param name="a">The vectors a, one after another: m×n, or m×p×n.</param>
    /// <param name="b">The vectors b, likewise.</param>
    /// <param name="observations">y, of length m.</param>
    /// <param name="constraint">On the trace of X.</param>
    public SensingProblem(
        int order, ReadOnlyMemory<double> a, ReadOnlyMemory<double> b, ReadOnlyMemory<double> observations,
        TraceConstraint constraint)
        : this(order, a, b, observations, constraint, Peers.Alone)
    {
    }

    internal SensingProblem(
        int order, ReadOnlyMemory<double> a, ReadOnlyMemory<double> b, ReadOnlyMemory<double> observations,
        TraceConstraint constraint, IPeers peers)
    {
        (_order, _a, _b, _observations, Constraint, _peers) = (order, a, b, observations, constraint, peers);
        _share = observations.IsEmpty && peers.Count > 1 ? null : new(order, a, b, observations.Span);

        // All of one share may be loud, so the lowest ceiling counts, in f₀ too.
        _ceiling = -peers.Max(-Gains?.Ceiling ?? double.MinValue);
        if (Gains?.Ceiling > _ceiling)
        {
            Gains.Ceiling = _ceiling;
            Objective.ReplaceObservations(observations.Span);
        }
    }

    /// <summary>f, with every measurement at its own gain.</summary>
    public SensingObjective Objective => _share!;

    /// <summary>The constraint on the trace.</summary>
    public TraceConstraint Constraint { get; internal set; }

    /// <summary>Whether there are stages to solve first, where one process holds all the data.</summary>
    internal bool HasLoudMeasurements => Gains?.Largest > _ceiling;

    private Gains? Gains => _share?.Gains;

    /// <summary>
    /// A solver of <see cref="Objective"/> that starts where the stages ended. The caller disposes of it.
    /// </summary>
    /// <param name="rule">Limits the stages. Give the solver the same one.</param>
    /// <param name="options">For the stages and the solver.</param>
    /// <param name="progress">Hears of each step of the stages.</param>
    /// <param name="cancellation">Ends the stages early.</param>
    public Solver<double> CreateSolver(
        StoppingRule rule = default,
        SolverOptions? options = null,
        IProgress<StepReport>? progress = null,
        CancellationToken cancellation = default) =>
        Plan(SolveRequest.Validated(rule, options, progress, cancellation)).Open(options);

    internal Plan<double> Plan(SolveRequest request)
    {
        var stages = new Stages(request, ShareOfTime);
        double ceiling = _ceiling, largest = _peers.Max(Gains?.Largest ?? 0);
        bool wantsStart = !request.HasStart && request.Options is not { IsPaperMethod: true };
        StoredMatrix<double>? start = null;
        double[]? scaled = null;
        for (; wantsStart && ceiling < largest && !_peers.Any(stages.WasCutShort); ceiling *= Rise)
        {
            start = _peers.LeadFor(CappedAt(ceiling, scaled ??= new double[_a.Length]), whole => stages.Solve(
                new Plan<double>(whole, Constraint) { Start = start }, ShareOfTolerance * stages.Tolerance).Solution);
        }

        return new(_share, Constraint) { Start = start };
    }

    private SensingObjective? CappedAt(double ceiling, double[] a)
    {
        if (Gains is not { } gains)
        {
            return null;
        }

        double[] observations = new double[_observations.Length];
        gains.Attenuate(_a.Span, ceiling, a);
        gains.Attenuate(_observations.Span, ceiling, observations);
        return new(_order, a, _b, observations);
    }
}
