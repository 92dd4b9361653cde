using System.CommandLine;
using System.Numerics;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>Minimises an objective under a trace. A command supplies the reading and the set-up.</summary>
internal abstract class ObjectiveCommand<TInput, T>(string name, string description, Argument<string> input)
    : SolvingCommand<TInput>(name, description, input, new(isForProgram: false))
    where T : unmanaged, INumberBase<T>
{
    /// <summary>An <see cref="ArgumentException"/> from here is reported as a fault of the input file.</summary>
    protected abstract Problem<T> SetUp(TInput input, Session session);

    /// <summary>A command whose input decides the scalar passes another set-up here.</summary>
    protected override ExitCode Solve(Job job) => Solve(job, SetUp);

    protected ExitCode Solve<TScalar>(Job job, Func<TInput, Session, Problem<TScalar>> setUp)
        where TScalar : unmanaged, INumberBase<TScalar>
    {
        WarmStartFile<TScalar>? start = ReadWarmStart<TScalar>(job);
        var checkpoints = new Checkpoints<TScalar>(job.Checkpoint, LabelsOf(job.Input), start);
        using var session = new Session(Common, job.Request, start?.Rank)
        {
            AddCheckpoints = checkpoints.Before,
            ResumesStages = Cluster.Peers.Any(start is { Stages: [_, ..] }),
        };
        Problem<TScalar> problem = Blame.On(job.Path, () => setUp(job.Input, session));
        return Cluster.Peers.LeadFor(
            problem.Objective, whole => Solve(job, session, problem, whole, start, checkpoints));
    }

    private ExitCode Solve<TScalar>(
        Job job, Session session, Problem<TScalar> problem, IObjective<TScalar> objective,
        WarmStartFile<TScalar>? start, Checkpoints<TScalar> checkpoints)
        where TScalar : unmanaged, INumberBase<TScalar>
    {
        using Solver<TScalar> solver = Blame.OnOptions(
            () => new Solver<TScalar>(objective, problem.Constraint, session.SolverOptions));
        if (start is not null && (!start.IsProvisional || problem.Start is null))
        {
            start.ApplyTo(objective.Order, (vectors, weights, _) => solver.WarmStart(vectors, weights));
        }
        else if ((Common.Paper.FindStart(objective, problem.Constraint, session) ?? problem.Start)
            is var (vectors, weights))
        {
            solver.WarmStart(new(vectors, objective.Order, weights.Length), weights);
        }

        checkpoints.Follow(problem.Constraint, () => solver.Solution);
        SolveResult result =
            session.WithProgress(progress => solver.Solve(session.Rule, progress, session.Cancellation));
        checkpoints.Save(result.Objective);
        var summary = new Summary(result, problem.Constraint)
        {
            Method = session.SolverOptions.Method,
            OwnFigures = PaperFigures.Of(solver, session.SolverOptions, result, problem.Constraint.Trace),
        };
        return Conclude(job, session, summary, problem, () => solver.Solution);
    }
}
