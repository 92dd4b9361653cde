using System.CommandLine;
using System.Numerics;
using MegCore.Cli.Phase;
using MegCore.Cli.Solving;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class PhaseCommand : ObjectiveCommand<PhaseCommand.Input, Complex>
{
    private readonly Option<double?> _trace = OptionTypes.Positive(
        "--trace", "TAU", "The squared norm of the signal. Default: it is left free.");

    private readonly Option<PhaseLoss?> _loss =
        OptionTypes.Choice<PhaseLoss>("--loss", "Least squares, the default, or the likelihood of photon counts.");

    private readonly Option<string> _picture =
        new("--picture") { HelpName = "FILE.png", Description = "Save the magnitude of the image, as PNG or PGM." };

    public PhaseCommand()
        : base(
            "phase",
            "Recover a signal x from intensities: |DFT(mask * x)|^2 for several masks, or |a x|^2.",
            new("DATA.npz")
            {
                Description = "The arrays masks and intensities, of shape (L, h, w) or (L, n). Or a, (m, n), and y. "
                    + "A .mat file serves too.",
            })
    {
        AddOptions(_trace, _loss, _picture);
    }

    protected override Option<string>[] OwnFiles => [_picture];

    protected override bool CanShard => true;

    protected override Input Read(string path, ParseResult request)
    {
        PictureFile? picture = Cluster.IsLeader && request.GetValue(_picture) is { } target ? new(target, path) : null;
        var data = PhaseData.Read(path);
        return picture is null || data.SignalShape.Length == 2
            ? new(data, picture)
            : throw new UsageException("--picture needs masks of shape (L, h, w), but this signal has one dimension.");
    }

    protected override Problem<Complex> SetUp(Input input, Session session)
    {
        PhaseData data = input.Data;
        return SetUp(input, session, (loss, trace) => data.IsDiffraction
            ? PhaseRetrievalProblem.FromDiffraction(
                data.Height, data.Width, data.Design, data.Intensities, loss, trace, Cluster.Peers)
            : PhaseRetrievalProblem.FromVectors<Complex>(
                data.Width, data.Design, data.Intensities, loss, trace, Cluster.Peers));
    }

    protected override int? OrderOf(Input input) => input.Data.Height * input.Data.Width;

    protected override ExitCode Solve(Job job) =>
        job.Input.Data.HasRealVectors ? Solve(job, SetUpReal) : base.Solve(job);

    private Problem<double> SetUpReal(Input input, Session session)
    {
        PhaseData data = input.Data;
        double[] a = Array.ConvertAll(data.Design, entry => entry.Real);
        return SetUp(input, session, (loss, trace) =>
            PhaseRetrievalProblem.FromVectors<double>(data.Width, a, data.Intensities, loss, trace, Cluster.Peers));
    }

    private Problem<T> SetUp<T>(Input input, Session session, Func<PhaseLoss, double?, PhaseRetrievalProblem<T>> create)
        where T : unmanaged, INumberBase<T>
    {
        PhaseLoss loss = session.Request.GetValue(_loss) ?? PhaseLoss.Squared;
        double? trace = session.Request.GetValue(_trace);
        Method method = session.SolverOptions.Method;
        if (trace is null && method.IsFromPaper())
        {
            throw new UsageException($"--method {Spelling.Of(method)} needs --trace.");
        }

        PhaseRetrievalProblem<T> problem = create(loss, trace);
        PrintNotes(input.Data, problem.Unlit.Count);
        PhasePlan<T> plan = session.Run(problem.Plan);
        RecoveredSignal<T>? fit = plan.RankOneFit;

        // The convex solve takes longest on data that nothing fits, so the user hears of that before it begins.
        bool isWarned = fit?.Check.IsUnexplained ?? false;
        if (isWarned)
        {
            Output.PrintNotes(fit!.Check.Notes);
        }
        else if (!session.IsQuiet && fit?.Result.Status == SolveStatus.RankLimit
            && session.SolverOptions.MaxRank is null)
        {
            Output.PrintNotes("no single signal fits exactly, so the optimum has a higher rank and takes "
                + "longer. --max-rank 1 stops at the best single signal");
        }

        int[] shape = input.Data.SignalShape;
        return new(plan)
        {
            Check = (solution, result) => (isWarned, problem.Check(solution, result, fit)) switch
            {
                (true, { IsUnexplained: true }) => [],
                (true, var check) => ["the full solve did find a signal that explains the data", .. check.Notes],
                (false, var check) => check.Notes,
            },
            Describe = solution => Describe(solution, fit?.Result.Iterations ?? 0),
            SaveOwnArrays = (file, solution) =>
            {
                file.Write("loss", Spelling.Of(loss));
                file.WriteScalars("signal", problem.SignalOf(solution), shape);
                if (fit is not null)
                {
                    file.WriteScalars("rank_one_signal", fit.Signal, shape);
                }
            },
            SaveOwnFiles = solution => input.Picture?.Write(shape[0], shape[1], problem.SignalOf(solution)),
        };
    }

    private static void PrintNotes(PhaseData data, int unlit)
    {
        if (unlit > 0)
        {
            Output.PrintNotes($"every mask is zero at {unlit} elements, which are set to 0");
        }

        // Generic measurements tell all signals apart from 2n − 1 on if they are real, and from 4n − 4 on if not.
        long unknowns = (data.Height * data.Width) - unlit;
        long needed = data.HasRealVectors ? (2 * unknowns) - 1 : (4 * unknowns) - 4;
        if (data.Count < needed)
        {
            Output.PrintNotes($"with {data.Count} intensities for {unknowns} unknowns, other signals may "
                + $"fit as well. It takes about {needed} to determine one");
        }
    }

    private static Figure[] Describe<T>(FactoredMatrix<T> x, int rankOneIterations)
        where T : unmanaged, INumberBase<T>
    {
        return
        [
            new("rank_one_iterations", rankOneIterations, "first fit", $"{rankOneIterations} iterations at rank 1"),
            Figure.Of("signal_share", x.Rank == 0 ? 0 : x.Weights[0] / x.Trace),
        ];
    }

    internal sealed record Input(PhaseData Data, PictureFile? Picture);
}
