using System.CommandLine;

namespace MegCore.Cli.Solving;

/// <summary>Solves a semidefinite program. A command supplies the reading and the set-up.</summary>
internal abstract class ProgramCommand<TInput>(string name, string description, Argument<string> input)
    : SolvingCommand<TInput>(name, description, input, new(isForProgram: true))
{
    /// <summary>An <see cref="ArgumentException"/> from here is reported as a fault of the input file.</summary>
    protected abstract ProgramProblem SetUp(TInput input, Session session);

    protected override ExitCode Solve(Job job)
    {
        WarmStartFile<double>? start = ReadWarmStart<double>(job);
        var checkpoints = new Checkpoints<double>(job.Checkpoint, LabelsOf(job.Input), start);
        using var session = new Session(Common, job.Request, start?.Rank) { AddCheckpoints = checkpoints.Before };
        ProgramProblem problem = Blame.On(job.Path, () => SetUp(job.Input, session));
        using SdpSolver solver = Blame.On(job.Path, () => problem.CreateSolver(session.SolverOptions));
        start?.ApplyTo(
            problem.Program.Order, (vectors, weights, multipliers) => solver.WarmStart(vectors, weights, multipliers));

        checkpoints.Follow(solver.Constraint, () => solver.Solution, () => CurrentMultipliers(solver));
        SdpResult result = session.Run(request => solver.Solve(request.Rule, request.Progress, request.Cancellation));
        checkpoints.Save(result.Objective);
        var summary = new Summary(result, solver.Constraint, solver.Multipliers.ToArray());
        return Conclude(job, session, summary, problem, () => solver.Solution);
    }

    private static double[] CurrentMultipliers(SdpSolver solver)
    {
        double[] multipliers = new double[solver.Multipliers.Length];
        solver.CopyCurrentMultipliers(multipliers);
        return multipliers;
    }
}
