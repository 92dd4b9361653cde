using MegCore.Paper.Instances;

namespace MegCore.Paper.Experiments;

/// <summary>Runs the methods on one instance.</summary>
internal sealed class Trial(Setting setting, int run)
{
    private readonly Instance _instance = new(setting.Problem, run, isPacked: setting.Problem.Pairs > 1);
    private readonly TraceConstraint _constraint = TraceConstraint.EqualTo(setting.Problem.Trace);

    // Unlike the clock, this is little affected by what else the machine does.
    private static double ProcessorSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    private double Trace => setting.Problem.Trace;

    public Outcome Run(bool withExact)
    {
        IObjective<double> objective = _instance.CreateObjective();
        (double[] vectors, double[] weights) =
            SpectralStart.Find(objective, Trace, setting.SvdRank, _instance.Seed, SpectralSign.AsPrinted);
        var start = new FactoredMatrix<double>(new(vectors, objective.Order, setting.SvdRank), weights);

        using Solver<double> lowRank = Begin(Method.LowRank, objective, start);
        using Solver<double>? exact = withExact ? Begin(Method.Exact, _instance.CreateObjective(), start) : null;
        double first = objective.Evaluate(lowRank.Solution), seconds = 0;
        List<double> values = [first], exactValues = [first], distances = [0];
        List<int> failures = [], cheapFailures = [];
        for (int step = 1; step <= setting.Steps; step++)
        {
            double before = ProcessorSeconds;
            values.Add(lowRank.Step().Objective);
            seconds += ProcessorSeconds - before;
            failures.AddRange(lowRank.StepCertificate is { Holds: true } ? [] : [step]);
            cheapFailures.AddRange(lowRank.StepCertificate is { HoldsCheaply: true } ? [] : [step]);
            if (exact is not null)
            {
                exactValues.Add(exact.Step().Objective);
                distances.Add(Bregman.Distance(exact.Solution, lowRank.Solution) / Trace);
            }
        }

        double dualGap = lowRank.Certify();
        var outcome = new LowRankOutcome
        {
            StartError = _instance.ErrorOf(start),
            RecoveryError = _instance.ErrorOf(lowRank.Solution),
            Eigengap = lowRank.EstimateEigengap()!.Value,
            DualGap = dualGap,
            TailGap = TailGap(objective, lowRank.Solution, dualGap),
            Failures = [.. failures],
            CheapFailures = [.. cheapFailures],
            Values = [.. values],
            Seconds = seconds,
        };
        return new(setting, outcome, withExact ? new([.. exactValues], [.. distances]) : null, RunAdaptive(objective));
    }

    private Solver<double> Begin(Method method, IObjective<double> objective, FactoredMatrix<double> start)
    {
        var solver = new Solver<double>(objective, _constraint, setting.OptionsFor(method));
        solver.WarmStart(start.Vectors, start.Weights);
        return solver;
    }

    /// <summary>Of the gap ⟨X, G − λₙ·I⟩, the term tail·⟨I − V·Vᵀ, G − λₙ·I⟩.</summary>
    private double TailGap(IObjective<double> objective, FactoredMatrix<double> x, double dualGap)
    {
        var image = new Block<double>(new double[x.Order * x.Rank], x.Order, x.Rank);
        objective.Evaluate(x);
        objective.ApplyGradient(x.Vectors, image);
        (double outside, double inside) = (objective.GradientTrace!.Value, 0);
        for (int i = 0; i < x.Order; i++)
        {
            for (int j = 0; j < x.Rank; j++)
            {
                outside -= x.Vectors[i, j] * image[i, j];
                inside += x.Weights[j] * x.Vectors[i, j] * image[i, j];
            }
        }

        double lowest = (inside + (x.Tail * outside) - dualGap) / Trace;
        return x.Tail * (outside - ((x.Order - x.Rank) * lowest));
    }

    /// <summary>It is never told the true rank. Where the paper overestimates that, so does its start.</summary>
    private AdaptiveOutcome RunAdaptive(IObjective<double> objective)
    {
        double before = ProcessorSeconds;
        var options = new SolverOptions { Rank = setting.SvdRank > setting.Problem.Rank ? setting.SvdRank : null };
        using var solver = new Solver<double>(objective, _constraint, options);
        SolveResult result = solver.Solve();
        double seconds = ProcessorSeconds - before, error = _instance.ErrorOf(solver.Solution);
        return new(result.Status, result.Iterations, result.Rank, result.Objective, result.Gap, error, seconds);
    }
}
