using System.Numerics;
using MegCore.Problems;

namespace MegCore.Tests.Paper;

/// <summary>
/// Runs of the paper's methods through the public API alone, so that this file also compiles against a release. A row
/// holds the step, f, the two leading weights, the tail and X₀₀. The last row is the answer of a whole solve.
/// </summary>
/// <remarks>
/// A step size that is found rests on an estimate of ‖G‖, which on some problems varies in its third digit from one
/// processor to the next. These are problems on which it does not.
/// </remarks>
internal static class Trajectories
{
    private static readonly (string Name, SolverOptions Options)[] Methods =
    [
        ("low-rank", new() { Method = Method.LowRank, Rank = 2 }),
        ("exact", new() { Method = Method.Exact }),
        ("stochastic", new() { Method = Method.Stochastic, Rank = 2 }),
        ("stochastic-uniform", new() { Method = Method.Stochastic, Rank = 2, Answer = Answer.Uniform }),
        ("batch-average", new() { Method = Method.Exact, BatchSize = 4 }),
        ("batch-uniform", new() { Method = Method.Exact, BatchSize = 4, Answer = Answer.Uniform }),
        ("batch-last", new() { Method = Method.Exact, BatchSize = 4, Answer = Answer.Last }),
    ];

    public static IReadOnlyDictionary<string, Func<List<double[]>>> All { get; } = new[]
    {
        Runs("sensing-12", () => Sensing(12, count: 200), stepSize: 1, Methods),
        Runs("sensing-300", () => Sensing(300, count: 900), stepSize: 0.5, [Methods[0], Methods[2]]),
        Runs("completion-280", () => Completion(140), stepSize: 5, [.. Methods[..3], Methods[4]]),
        Runs("tomography-16", Tomography, stepSize: 1, Methods),
        Runs("diffraction-272", () => Diffraction(16, 17), stepSize: 10, [Methods[0], Methods[2]]),
        Runs("own-10", () => new NoisyDistance(10), stepSize: 1, Methods[..5]),
        OnlineRuns(20),
        OnlineRuns(300),
    }.SelectMany(runs => runs).ToDictionary();

    private static IEnumerable<(string, Func<List<double[]>>)> Runs<T>(
        string problem, Func<IObjective<T>> objective, double stepSize, (string Name, SolverOptions Options)[] methods)
        where T : unmanaged, INumberBase<T>
    {
        foreach ((string name, SolverOptions options) in methods)
        {
            bool isStochastic = options.Method == Method.Stochastic || options.BatchSize is not null;
            Schedule given = isStochastic ? Schedule.InverseSquareRoot(stepSize / 4) : stepSize;
            yield return ($"{problem}/{name}/found", () => Follow(objective(), options with { Seed = 1 }));
            yield return ($"{problem}/{name}/given", () => Follow(objective(), options with { StepSize = given }));
        }

        SolverOptions paper = methods[0].Options with { StepSize = stepSize, Epsilon = new(0.5, Offset: 2, Power: 3) };
        yield return ($"{problem}/low-rank/spectral-start", () => Follow(objective(), paper, SpectralSign.AsPrinted));
    }

    private static List<double[]> Follow<T>(IObjective<T> objective, SolverOptions options, SpectralSign? sign = null)
        where T : unmanaged, INumberBase<T>
    {
        // The stochastic step size changes every 16 steps, which a small problem can afford to show.
        int steps = objective.Order > 256 ? 6 : 48;
        Solver<T> Start()
        {
            var solver = new Solver<T>(objective, TraceConstraint.EqualTo(1), options);
            if (sign is not null)
            {
                (T[] vectors, double[] weights) = SpectralStart.Find(objective, 1, rank: 2, seed: 3, sign.Value);
                solver.WarmStart(new(vectors, objective.Order, weights.Length), weights);
            }

            return solver;
        }

        List<double[]> rows = [];
        using (Solver<T> solver = Start())
        {
            for (int step = 1; step <= steps; step++)
            {
                double value = solver.Step().Objective;
                Note(rows, step, value, solver.Solution);
            }
        }

        using Solver<T> whole = Start();
        SolveResult result = whole.Solve(new() { Tolerance = 0, MaxIterations = 6 });
        Note(rows, result.Iterations, result.Objective, whole.Solution);
        return rows;
    }

    private static IEnumerable<(string, Func<List<double[]>>)> OnlineRuns(int order) =>
    [
        ($"online-{order}/found", () => Play(order, new() { Rank = 2 })),
        ($"online-{order}/given", () => Play(order, new() { Rank = 2, StepSize = 0.5, Epsilon = 0.01 })),
    ];

    /// <summary>In the place of f, a row holds the step certificate's ε.</summary>
    private static List<double[]> Play(int order, SolverOptions options)
    {
        var random = new Random(6);
        double[] plane = Noise(random, 2 * order, 1.0 / order);
        using var online = new OnlineSolver(order, trace: 1, options);
        List<double[]> rows = [];
        for (int round = 1; round <= 48; round++)
        {
            double[] factor = [.. plane.Zip(Noise(random, 2 * order, 0.1 / order), (x, noise) => x + noise)];
            online.Update(new(factor, order, 2), [-1, -0.7], rows: [0, round % order], columns: [0, 1], [-0.1, 0.05]);
            Note(rows, round, online.StepCertificate!.Value.Epsilon, online.Solution);
        }

        return rows;
    }

    private static void Note<T>(List<double[]> rows, int step, double value, FactoredMatrix<T> x)
        where T : unmanaged, INumberBase<T>
    {
        if (step <= 6 || step % 16 == 0)
        {
            rows.Add([step, value, x.Weights[0], x.Weights[1], x.Tail, Complex.CreateChecked(x.Entry(0, 0)).Real]);
        }
    }

    private static double[] Noise(Random random, int count, double variance) =>
        [.. Enumerable.Range(0, count).Select(_ => (random.NextDouble() - 0.5) * Math.Sqrt(12 * variance))];

    private static Complex[] ComplexNoise(Random random, int count, double variance) =>
        [.. Noise(random, 2 * count, variance / 2).Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];

    private static SensingObjective Sensing(int order, int count)
    {
        var random = new Random(1);
        double variance = 1 / Math.Sqrt(count);
        double[] a = Noise(random, count * order, variance), b = Noise(random, count * order, variance);
        double[][] signals = [Noise(random, order, 1.0 / order), Noise(random, order, 0.7 / order)];
        static double Dot(double[] u, double[] v) => u.Zip(v, (p, q) => p * q).Sum();
        double[] y = [.. a.Chunk(order).Zip(b.Chunk(order), (u, v) => signals.Sum(x => Dot(u, x) * Dot(v, x)))];
        return new(order, a, b, y);
    }

    private static CompletionObjective Completion(int side)
    {
        var random = new Random(2);
        double[] u = Noise(random, 2 * side, 1.0 / side), v = Noise(random, 2 * side, 1.0 / side);
        int[] cells = [.. Enumerable.Range(0, side * side).Where(_ => random.NextDouble() < 0.3)];
        int[] rows = [.. cells.Select(cell => cell / side)], columns = [.. cells.Select(cell => cell % side)];
        double[] values = [.. rows.Zip(columns, (i, j) => (u[i] * v[j]) + (0.7 * u[side + i] * v[side + j]))];
        return new(side, side, rows, columns, values);
    }

    private static TomographyObjective Tomography()
    {
        var random = new Random(3);
        string[] pairs = [.. "XYZ".SelectMany(first => "XYZ".Select(second => $"{first}{second}"))];
        string[] settings = [.. pairs.SelectMany(first => pairs.Select(second => first + second))];
        return new(settings, [.. Enumerable.Range(0, 16 * settings.Length).Select(_ => (double)random.Next(10, 100))]);
    }

    private static IObjective<Complex> Diffraction(int height, int width)
    {
        // The image is one bright point and one dimmer, whose patterns have a closed form.
        var random = new Random(4);
        int order = height * width;
        Complex[] masks = ComplexNoise(random, 8 * order, 1);
        double[] intensities =
        [
            .. masks.Chunk(order).SelectMany(mask => Enumerable.Range(0, order).Select(k =>
            {
                Complex turn = Complex.FromPolarCoordinates(0.6, -2 * Math.PI * (k % width) / width);
                return Math.Pow((mask[0] + (mask[1] * turn)).Magnitude, 2) / order;
            })),
        ];
        return PhaseRetrievalProblem.FromDiffraction(height, width, masks, intensities, trace: 1).Objective;
    }

    /// <summary>½‖X − u·uᵀ − v·vᵀ‖², with noise on the diagonal of a sampled gradient.</summary>
    private sealed class NoisyDistance(int order) : IStochasticObjective<double>
    {
        private readonly double[] _u = Noise(new Random(5), order, 0.2), _v = Noise(new Random(7), order, 0.2);
        private readonly double[,] _gradient = new double[order, order];

        public int Order => order;

        public double Evaluate(FactoredMatrix<double> x)
        {
            double sum = 0;
            for (int i = 0; i < order; i++)
            {
                for (int j = 0; j < order; j++)
                {
                    _gradient[i, j] = x.Entry(i, j) - (_u[i] * _u[j]) - (_v[i] * _v[j]);
                    sum += _gradient[i, j] * _gradient[i, j] / 2;
                }
            }

            return sum;
        }

        public double Sample(FactoredMatrix<double> x, int batchSize, Random random)
        {
            double value = Evaluate(x);
            foreach ((int i, double error) in Noise(random, order, 0.1 / batchSize).Index())
            {
                _gradient[i, i] += error;
            }

            return value;
        }

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product)
        {
            for (int i = 0; i < order; i++)
            {
                for (int j = 0; j < order; j++)
                {
                    for (int k = 0; k < block.Columns; k++)
                    {
                        product.Row(i)[k] += _gradient[i, j] * block[j, k];
                    }
                }
            }
        }
    }
}
