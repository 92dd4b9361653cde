using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Objectives;
using MegCore.Solvers.Certificates;
using MegCore.Solvers.Methods;

namespace MegCore.Solvers;

/// <summary>
/// The parts of one solver, wired together, and the work of bringing them up to date with the objective.
/// </summary>
internal sealed class Engine<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Starter<T> _starter;
    private bool _hasStart;

    public Engine(
        ObjectiveBase<T> objective, TraceConstraint constraint, SolverOptions options, Arena arena, Workers workers)
    {
        int n = objective.Order;
        var work = new Workspace<T>(n, n <= options.LargestDenseOrder, arena, workers, unchecked((ulong)options.Seed));
        Position = new(work, new Oracle<T>(objective, work), constraint);
        Certificate = new(Position);
        Scale = new(Position);
        Eigensolver = new(work);
        _starter = new(Position);

        int rank = Math.Min(n, options.Rank ?? 1);
        if (options.Method == MegCore.Method.LowRank)
        {
            Method = new LowRankMethod<T>(Position, _starter, Eigensolver, rank, options.StepSize);
        }
        else
        {
            var ranks = new RankBudget<T>(Position, rank, Math.Min(n, options.MaxRank ?? n));
            Method = new AdaptiveMethod<T>(Position, _starter, ranks);
            ranks.Reserve(options.ReservedRank ?? options.MaxRank);
        }

        // There is a feasible X to read from the first moment.
        _starter.PlaceRandom(rank, rank);
    }

    public Position<T> Position { get; }

    public IMethod Method { get; }

    public GapCertificate<T> Certificate { get; }

    public ProblemScale<T> Scale { get; }

    private BlockEigensolver<T> Eigensolver { get; }

    public void WarmStart(ReadOnlyBlock<T> vectors, ReadOnlySpan<double> weights)
    {
        _starter.Place(vectors, weights, Method);
        _hasStart = true;
    }

    /// <summary>Evaluates and surveys afresh, trusting nothing that was computed from the objective before.</summary>
    public void Synchronize()
    {
        Scale.Update();
        Method.ForgetValues();
        if (!_hasStart || !Position.TryRefresh())
        {
            StartCold();
        }

        if (Position.Oracle.Objective.HasUserCode)
        {
            Position.Oracle.RequireHermitian(typicalNorm: Scale.Value / Position.Constraint.Trace);
        }
    }

    /// <summary>
    /// The distance from the lowest eigenvalue of the gradient to the (r + 1)-th. It spoils the survey.
    /// </summary>
    public double? EstimateEigengap()
    {
        Iterate<T> scratch = Position.Trial;
        scratch.CopyFrom(Position.Current);
        if (scratch.Rank == scratch.Width)
        {
            return null;
        }

        Eigensolver.Solve(Position.Oracle, scratch.Block, scratch.Rank + 1, tolerance: 1e-6);
        return Eigensolver.Values[scratch.Rank] - Eigensolver.Values[0];
    }

    private void StartCold()
    {
        // If the objective throws half way, the next call must start again.
        _hasStart = false;
        _hasStart = Method.TryStartCold();
        if (!_hasStart)
        {
            throw new ObjectiveException("The objective is infinite at every starting point tried. Give a warm start.");
        }
    }
}
