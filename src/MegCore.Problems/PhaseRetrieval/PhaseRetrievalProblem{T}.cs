using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>
/// Recovers x from intensities, which are linear in X = x·x*. <see cref="PhaseRetrievalProblem"/> builds one.
/// </summary>
/// <typeparam name="T"><see cref="Complex"/>, or <see cref="double"/> for a real signal.</typeparam>
public sealed class PhaseRetrievalProblem<T>
    where T : unmanaged, INumberBase<T>
{
    // The root mean square of y over its mean. Speckle has √2, or √3 if it is real.
    private const double StiffContrast = 3;

    private readonly MeasurementMap<T> _map;
    private readonly IntensityObjective<T> _objective;
    private readonly Whitening<T>? _whitening;
    private readonly PhaseLoss _loss;
    private readonly double? _floor;
    private readonly IPeers _peers;

    // The measurements that come before this peer's.
    private readonly long _offset;
    private ReadOnlyMemory<double> _intensities;

    /// <summary>The function <c>findFloor</c> bounds A*(1) from below, apart from the unlit elements.</summary>
    /// <remarks>With peers, the objective is this one's term alone, and only the leader gets a rank-one fit.</remarks>
    internal PhaseRetrievalProblem(
        MeasurementMap<T> map,
        ReadOnlyMemory<double> intensities,
        PhaseLoss loss,
        double? trace,
        Func<double> findFloor,
        int[] unlit,
        Whitening<T>? whitening,
        IPeers peers)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)loss, (uint)PhaseLoss.Poisson, nameof(loss));
        (_map, _whitening, _loss, Unlit) = (map, whitening, loss, unlit);
        (_peers, _offset) = (peers, peers.Gather(map.Count).Take(peers.Index).Sum());
        RequireUsable(intensities.Span);
        _objective = new(map, loss, intensities.Span);
        _floor = trace is not null ? null
            : findFloor() is > 0 and double floor ? floor
            : throw new ArgumentException(
                "Some direction of the signal is not measured, or hardly, so its size is unknown. Give the trace.");
        _intensities = intensities;
        Constraint = trace is { } known ? TraceConstraint.EqualTo(known) : BoundFor(intensities.Span);
    }

    /// <summary>The loss as a function of X.</summary>
    public IObjective<T> Objective => _objective;

    /// <summary>The given trace, or else a bound so high that the best of all X ⪰ 0 meets it.</summary>
    public TraceConstraint Constraint { get; private set; }

    /// <summary>The elements of x at which every mask is zero. Nothing is known of them, and they come out 0.</summary>
    public IReadOnlyList<int> Unlit { get; }

    /// <summary>
    /// Borrows new intensities of the same measurements. Unless the trace was given, <see cref="Constraint"/> changes
    /// with them, and a solver must be built anew. If they are refused, the old ones stay.
    /// </summary>
    public void ReplaceIntensities(ReadOnlyMemory<double> intensities)
    {
        RequireUsable(intensities.Span);
        TraceConstraint constraint = _floor is null ? Constraint : BoundFor(intensities.Span);
        _objective.ReplaceObservations(intensities.Span);
        (_intensities, Constraint) = (intensities, constraint);
    }

    /// <summary>Fits one signal, and from there solves the convex problem. The time limit covers both.</summary>
    public RecoveredSignal<T> Solve(
        StoppingRule rule = default,
        SolverOptions? options = null,
        IProgress<StepReport>? progress = null,
        CancellationToken cancellation = default)
    {
        Stages stages = Begin(rule, progress, cancellation);
        using var solver = new Solver<T>(_objective, Constraint, options);
        return Refine(stages, solver, FitRankOne(stages, options).Signal, isLast: true);
    }

    /// <summary>
    /// The best single signal near a spectral estimate. On exact data it is optimal, and a solve that may raise the
    /// rank would find it only slowly. On noisy data it ends as <see cref="SolveStatus.RankLimit"/>.
    /// </summary>
    public RecoveredSignal<T> FitRankOne(
        StoppingRule rule = default,
        SolverOptions? options = null,
        IProgress<StepReport>? progress = null,
        CancellationToken cancellation = default) => FitRankOne(Begin(rule, progress, cancellation), options);

    /// <summary>
    /// x = √w·v for the leading eigenpair of X. Intensities leave its global phase open, so it is turned to be as
    /// nearly real and positive as it can.
    /// </summary>
    public T[] SignalOf(FactoredMatrix<T> solution)
    {
        Require.Length(solution.Order, _map.Order, nameof(solution));
        if (solution.Rank == 0)
        {
            return new T[solution.Order];
        }

        T[] x = solution.Vectors.SliceColumns(0, 1).ToArray();
        foreach (int element in Unlit)
        {
            x[element] = T.Zero;
        }

        if (x is Complex[] z)
        {
            // ‖Re x‖ is greatest where Σx² is real and positive.
            Complex squares = z.Aggregate(Complex.Zero, (sum, element) => sum + (element * element));
            TensorPrimitives.Multiply(z, Complex.FromPolarCoordinates(1, -squares.Phase / 2), z);
        }

        Span<double> parts = x.AsSpan().Reals();
        TensorPrimitives.Multiply(parts, Math.CopySign(Math.Sqrt(solution.Weights[0]), x.Sum(Scalar.Real)), parts);
        return x;
    }

    private static Stages Begin(StoppingRule rule, IProgress<StepReport>? progress, CancellationToken cancellation)
    {
        rule.Validate(cancellation.CanBeCanceled);
        return new(null, rule, progress, cancellation) { ShareOfTime = 1, MaxSteps = 1000 };
    }

    // Of all X ⪰ 0, the best has ‖A(X)‖ ≤ ‖y‖ or ΣA(X) = Σy. So ⟨A*(1), X⟩ = ΣA(X) is at most √m·‖y‖.
    private double MostLight(ReadOnlySpan<double> y) => Math.Sqrt(_peers.Sum(y.Length)) * _peers.Norm(Scalar.Norm(y));

    private TraceConstraint BoundFor(ReadOnlySpan<double> y) => TraceConstraint.AtMost(MostLight(y) / _floor!.Value);

    private void RequireUsable(ReadOnlySpan<double> intensities)
    {
        Require.Length(intensities.Length, _map.Count, nameof(intensities));
        Require.Finite(intensities);
        if (!_peers.Any(!intensities.IsEmpty && TensorPrimitives.Max(intensities) > 0))
        {
            throw new ArgumentException("No intensity is positive, so there is no signal to recover.");
        }

        for (int i = 0; _loss == PhaseLoss.Poisson && i < intensities.Length; i++)
        {
            string? fault = intensities[i] < 0
                    ? $"is {intensities[i]}, but the Poisson loss needs counts that are not negative"
                : intensities[i] > 0 && IsBlind(i)
                    ? $"counts {intensities[i]} where the mask or vector is zero, which no signal can explain"
                : null;
            if (fault is not null)
            {
                throw new ArgumentException($"Element {_offset + i} {fault}.", nameof(intensities));
            }
        }
    }

    // A map rearranges measurements only within a mask, where A(I) is constant.
    private bool IsBlind(int measurement) => _map.OfIdentity[measurement] == 0;

    private RecoveredSignal<T> Refine(Stages stages, Solver<T> solver, T[] start, bool isLast = false)
    {
        solver.WarmStart(new(start, start.Length, 1), [1]);
        SolveResult result = isLast ? stages.Finish(solver) : stages.Approach(solver);
        return new(SignalOf(solver.Solution), stages.WithTotals(result));
    }

    private RecoveredSignal<T> Refine(
        Stages stages, IObjective<T> share, TraceConstraint trace, SolverOptions rankOne, T[] start) =>
        _peers.LeadFor(share, whole =>
        {
            using var solver = new Solver<T>(whole, trace, rankOne);
            return Refine(stages, solver, start);
        }) ?? new([], default);

    private RecoveredSignal<T> FitRankOne(Stages stages, SolverOptions? options)
    {
        var rankOne = new SolverOptions { MaxRank = 1, Threads = options?.Threads ?? 1, Seed = options?.Seed ?? 0 };
        T[] x;
        if (_whitening is null)
        {
            // The estimate uses the objective's map.
            using (_objective.Enter(Workers.CallingThread, out _))
            {
                x = Estimate(_map, Constraint, stages, rankOne);
            }
        }
        else
        {
            MeasurementMap<T> even = _whitening.CreateMap();
            var bound = TraceConstraint.AtMost(Constraint.Trace);
            x = Estimate(even, bound, stages, rankOne);
            var objective = new IntensityObjective<T>(even, _loss, _intensities.Span);
            x = _whitening.DivideByScales(Refine(stages, objective, bound, rankOne, x).Signal);
        }

        return Refine(stages, _objective, Constraint, rankOne, x);
    }

    private T[] Estimate(MeasurementMap<T> map, TraceConstraint trace, Stages stages, SolverOptions rankOne)
    {
        T[] x = SpectralEstimate.Find(map, _intensities.Span, _peers, rankOne, stages.Deadline);
        double light = _peers.Sum(TensorPrimitives.SumOfMagnitudes(_intensities.Span));
        if (_loss != PhaseLoss.Squared || MostLight(_intensities.Span) <= StiffContrast * light)
        {
            return x;
        }

        // A few bright spots, as from masks of 0 and 1, slow least squares to a crawl but not the likelihood.
        double[] counts = [.. _intensities.ToArray().Select((y, i) => IsBlind(i) ? 0 : Math.Max(y, 0))];
        return Refine(stages, new IntensityObjective<T>(map, PhaseLoss.Poisson, counts), trace, rankOne, x).Signal;
    }
}
