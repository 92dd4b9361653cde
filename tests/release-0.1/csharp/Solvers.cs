using System.Numerics;
using MegCore;

/// <summary>The solvers, on objectives of the user's own.</summary>
internal static class Solvers
{
    // The nearest matrix of trace 1 to diag(1, 0.6, -1, -2) is diag(0.7, 0.3, 0, 0).
    private const double Optimum = 2.59;
    private static readonly double[] Target = [1, 0.6, -1, -2];
    private static readonly TraceConstraint Unit = TraceConstraint.EqualTo(1);

    public static void Run()
    {
        Views();
        OwnObjective<double>();
        OwnObjective<Complex>();
        Limits();
        PaperMethods();
        Theorems();
        Online();
        Programs();
    }

    public static void IsOptimal(SolveResult result, double optimum)
    {
        Check.That(result is { Status: SolveStatus.Optimal, Gap: >= 0, Iterations: >= 0, GradientProducts: >= 0 });
        Check.That(result.Elapsed > TimeSpan.Zero && result.Rank > 0);
        Check.Near(result.Objective, optimum, result.Gap + 1e-12);
    }

    private static void Views()
    {
        var block = new Block<double>([1, 2, 9, 3, 4, 9], rows: 2, columns: 2, stride: 3);
        var copy = new Block<double>(new double[4], 2, 2);
        block.CopyTo(copy);
        block.Clear();
        ReadOnlyBlock<double> view = copy;
        Check.That(block is { Rows: 2, Columns: 2, Stride: 3 } && block[1, 1] == 0 && block.Elements[2] == 9);
        Check.That(view is { Rows: 2, Columns: 2, Stride: 2 } && view.ToArray() is [1, 2, 3, 4]);
        Check.That(view.Row(1)[0] == 3 && view[0, 1] == 2 && view.Elements.Length == 4);
        new ReadOnlyBlock<double>([5, 6, 0, 7, 8, 0], 2, 2, stride: 3).CopyTo(destination: copy);
        Check.That(copy.Row(1) is [7, 8]);

        var x = new FactoredMatrix<double>(vectors: new([1, 0], 2, 1), weights: [0.75], tail: 0.25);
        var y = new FactoredMatrix<double>(new([0, 1], 2, 1), [0.75], 0.25);
        Check.That(x is { Order: 2, Rank: 1, Tail: 0.25, Trace: 1 } && x.Entry(row: 1, column: 1) == 0.25);
        Check.Near(Bregman.Distance(x, y), Math.Log(3) / 2, 1e-12);
    }

    private static void OwnObjective<T>()
        where T : unmanaged, INumberBase<T>
    {
        double[] target = [.. Target];
        var options = new SolverOptions { Rank = 1, MaxRank = 4, ReservedRank = 4, Threads = 2, Seed = 5 };
        using var solver = new Solver<T>(objective: new Distance<T>(target), constraint: Unit, options: options);
        IsOptimal(solver.Solve(), Optimum);
        Check.Near(solver.Solution.Weights[0], 0.7, 3e-3);
        Check.That(solver.Certify(timeLimit: TimeSpan.FromMinutes(1)) < 1e-4 && solver.StepCertificate is null);

        (target[0], target[3]) = (target[3], target[0]);
        solver.ObjectiveChanged();
        Check.That(solver.Step() is { Iteration: > 0, Rank: > 0, Infeasibility: 0, Objective: > Optimum - 1e-9 });
        IsOptimal(solver.Solve(new StoppingRule { Tolerance = 1e-8 }), Optimum);
        Check.Near(Complex.CreateChecked(solver.Solution.Vectors[3, 0]).Magnitude, 1, 1e-3);

        using var bounded = new Solver<T>(new SampledDistance<T>(Target), TraceConstraint.AtMost(trace: 5));
        IsOptimal(bounded.Solve(), 2.5);
        Check.Near(bounded.Solution.Trace, 1.6, 1e-2);
    }

    private static void Limits()
    {
        static SolveResult Solve(StoppingRule rule, Listener? listener = null, CancellationToken cancellation = default)
        {
            using var solver = new Solver<double>(new Distance<double>(Target), Unit);
            solver.WarmStart(vectors: new([1, 1, 1, 1], 4, 1), weights: [1]);
            SolveResult result = solver.Solve(rule: rule, progress: listener, cancellation: cancellation);
            Check.That(result.Objective - result.Gap <= Optimum + 1e-12);
            return result;
        }

        var listener = new Listener();
        IsOptimal(Solve(new() { TimeLimit = TimeSpan.FromMinutes(1) }, listener), Optimum);
        Check.That(listener.Last is { Iteration: > 0, GapEstimate: not double.NaN });
        SolveResult unmoved = Solve(new() { MaxIterations = 0 });
        Check.That(unmoved is { Status: SolveStatus.IterationLimit, Iterations: 0 });
        Check.Near(unmoved.Objective, 4.03, 1e-9);
        Check.That(Solve(new() { TimeLimit = TimeSpan.Zero }).Status == SolveStatus.TimeLimit);
        var patient = new StoppingRule { GraceAfterCancellation = TimeSpan.FromSeconds(1) };
        Check.That(Solve(patient, cancellation: new(canceled: true)).Status == SolveStatus.Cancelled);
        Check.That(default(StoppingRule) is { Tolerance: StoppingRule.DefaultTolerance, MaxIterations: null });
        Check.That(Unit is { Trace: 1, IsBound: false });

        using var capped = new Solver<double>(new Distance<double>(Target), Unit, new() { MaxRank = 1 });
        Check.That(capped.Solve() is { Status: SolveStatus.RankLimit, Rank: 1 });
        Check.Throws<ObjectiveException>(() =>
        {
            using var broken = new Solver<double>(new Distance<double>([1, double.NaN]), Unit);
            broken.Solve();
        });
        Check.Throws<ArgumentException>(
            () => new Solver<double>(new Distance<double>(Target), Unit, new() { Method = Method.LowRank }));
    }

    private static void PaperMethods()
    {
        SolverOptions[] choices =
        [
            new() { Method = Method.Exact },
            new() { Method = Method.LowRank, Rank = 2, StepSize = 1, CertificateEigenvalues = 4 },
            new() { Method = Method.LowRank, Rank = 2, Epsilon = new(0.5, 2, 3), EstimateCertificateTrace = true },
            new() { Method = Method.Stochastic, Rank = 2, BatchSize = 64, StepSize = Schedule.InverseSquareRoot(1) },
            new() { Method = Method.Exact, BatchSize = 64, Answer = Answer.Average },
        ];
        foreach (SolverOptions options in choices)
        {
            var objective = new SampledDistance<double>(Target);
            using var solver = new Solver<double>(objective, Unit, options);
            if (options.Rank is int rank)
            {
                (double[] vectors, double[] weights) =
                    SpectralStart.Find(objective, trace: 1, rank: rank, seed: 1, sign: SpectralSign.Descending);
                solver.WarmStart(new(vectors, 4, weights.Length), weights);
            }

            SolveResult result = solver.Solve(new() { MaxIterations = 500 });
            Check.Near(result.Objective, Optimum, Math.Min(result.Gap + 1e-12, 0.05));
            Check.That(objective.BatchSize == options.BatchSize);
            if (options.Method == Method.LowRank)
            {
                StepCertificate step = solver.StepCertificate!.Value;
                Check.That(step.IsEstimate == options.EstimateCertificateTrace && step.UnchangedSince <= step.Step);
                Check.That(step.Holds == step.HeldSince.HasValue && step.BregmanBound >= step.LogRatio);
                Check.That(step.HoldsCheaply == step.CheapLogRatio <= 2 * step.Epsilon);
                Check.Near(solver.EstimateEigengap() ?? double.NaN, 1.3, 0.05);
            }
        }
    }

    private static void Theorems()
    {
        var constants = new ProblemConstants
        {
            Order = 4, Trace = 1, Smoothness = 2, GradientBound = 3, Eigengap = 1, OptimalRank = 2, SmallestWeight = .3,
        };
        Prescription lowRank = constants.ForLowRank(rank: 2);
        Check.That(lowRank is { WarmStartRadius: > 0, Options: { Method: Method.LowRank, Rank: 2 } });
        Check.That(constants.ForExact().Options.StepSize == new Schedule(Scale: 0.5));
        Check.That(constants.ForStochastic(steps: 100, deviation: 1).Options.Answer == Answer.Uniform);
        Check.That(Schedule.PaperEpsilon is (0.8, 11, 2) && (Schedule.PaperEpsilon with { Power = 0 }).At(5) == 0.8);
    }

    private static void Online()
    {
        var options = new SolverOptions { Rank = 1, StepSize = 1, Epsilon = 0.01 };
        using var online = new OnlineSolver(order: 3, trace: 1, options, reservedEntries: 4, reservedColumns: 1);
        online.WarmStart(new([1, 1, 1], 3, 1), [1]);
        for (int round = 0; round < 100; round++)
        {
            online.Update(factor: new([0, 1, 0], 3, 1), scales: [-1], rows: [0], columns: [0], values: [1]);
        }

        Check.Near(online.Solution.Entry(1, 1), 0.99, 1e-6);
        Check.That(online.StepCertificate is { Step: 100, Epsilon: 0.01 });
    }

    private static void Programs()
    {
        // The Lovász number of a path of three nodes is 2.
        var ones = new LowRankPlusSparse(order: 3, [], [], [], factor: new([1, 1, 1], 3, 1), scales: [1]);
        var identity = new LowRankPlusSparse(3, rows: [0, 1, 2], columns: [0, 1, 2], values: [1, 1, 1]);
        static LowRankPlusSparse Edge(int i, int j) => new(3, [i, j], [j, i], [1, 1]);
        var program = new SemidefiniteProgram(cost: ones, [identity, Edge(0, 1), Edge(1, 2)], rightSides: [1, 0, 0]);
        Check.That(program is { Order: 3, ConstraintCount: 3 } && ones.Order == 3);
        Check.Near(program.FixedTrace ?? 0, 1, 1e-12);

        using var solver = new SdpSolver(program);
        SdpResult result = solver.Solve(new() { Tolerance = SdpSolver.DefaultTolerance / 10 });
        Check.That(result is { Status: SolveStatus.Optimal, Bound: >= 2 - 1e-12, Infeasibility: <= 1e-5, Gap: < 1e-4 });
        Check.That(result is { Rank: > 0, Iterations: >= 0, GradientProducts: >= 0 } && result.Elapsed.Ticks > 0);
        Check.Near(result.Objective, 2, 1e-3);
        Check.Near(solver.Multipliers[0], 2, 1e-3);

        var multipliers = new double[3];
        solver.CopyCurrentMultipliers(multipliers);
        using var next = new SdpSolver(program, options: new() { Seed = 1 });
        next.WarmStart(solver.Solution.Vectors, solver.Solution.Weights, multipliers);
        Check.That(next.Step().Rank > 0 && !next.Constraint.IsBound);
        Check.Near(next.Solve().Bound, 2, 1e-3);

        (double, SolveStatus)[] ends = [(1, SolveStatus.TraceLimit), (9, SolveStatus.Infeasible)];
        foreach ((double side, SolveStatus status) in ends)
        {
            // The most X₁₁ with X₀₀ given.
            var open = SemidefiniteProgram.FromEntries(2, matrices: [0, 1], [1, 0], [1, 0], [1, 1], [side]);
            using var limited = new SdpSolver(open, traceBound: 3);
            Check.That(limited.Solve().Status == status);
        }

        using var linear = new Solver<double>(new LinearObjective(Edge(0, 1)), Unit);
        IsOptimal(linear.Solve(), -1);
        var sum = new LinearObjective(cost: identity, rest: new Distance<double>([1, 0.6, -1]));
        using var both = new Solver<double>(sum, Unit);
        IsOptimal(both.Solve(), 1.59);
    }

    private sealed class Listener : IProgress<StepReport>
    {
        public StepReport Last { get; private set; }

        public void Report(StepReport value) => Last = value;
    }

    /// <summary>½‖X − diag(target)‖², with only the members that an objective must have.</summary>
    private class Distance<T>(double[] target) : IObjective<T>
        where T : unmanaged, INumberBase<T>
    {
        public int Order => target.Length;

        protected T[,] Gradient { get; } = new T[target.Length, target.Length];

        public double Evaluate(FactoredMatrix<T> x)
        {
            double sum = 0;
            for (int i = 0; i < Order; i++)
            {
                for (int j = 0; j < Order; j++)
                {
                    Gradient[i, j] = x.Entry(i, j) - T.CreateChecked(i == j ? target[i] : 0);
                    sum += Math.Pow(Complex.CreateChecked(Gradient[i, j]).Magnitude, 2) / 2;
                }
            }

            return sum;
        }

        public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product)
        {
            for (int i = 0; i < Order; i++)
            {
                for (int j = 0; j < Order; j++)
                {
                    for (int k = 0; k < block.Columns; k++)
                    {
                        product.Row(i)[k] += Gradient[i, j] * block[j, k];
                    }
                }
            }
        }
    }

    /// <summary>The same, with every optional member.</summary>
    private sealed class SampledDistance<T>(double[] target) : Distance<T>(target), IStochasticObjective<T>
        where T : unmanaged, INumberBase<T>
    {
        public int? BatchSize { get; private set; }

        double IObjective<T>.LowerBound => 0;

        double? IObjective<T>.Scale => 1;

        double? IObjective<T>.GradientTrace =>
            Enumerable.Range(0, Order).Sum(i => Complex.CreateChecked(Gradient[i, i]).Real);

        public double Sample(FactoredMatrix<T> x, int batchSize, Random random)
        {
            BatchSize = batchSize;
            double value = Evaluate(x);
            Gradient[0, 0] += T.CreateChecked((random.NextDouble() - 0.5) / Math.Sqrt(batchSize));
            return value;
        }
    }
}
