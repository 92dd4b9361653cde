using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Paper;

public class StochasticTests
{
    private static readonly Func<Instance<double>>[] Problems =
    [
        () => Instances.Sensing(6, 1, pairs: 2),
        () => Instances.Completion(4, 5, 2, density: 2),
        () => Instances.Linear(9, 2, rest: Instances.Completion(4, 5, 2, density: 2)),
    ];

    [Test]
    public void MiniBatchesAreUnbiased([Range(0, 2)] int problem)
    {
        const int Draws = 40_000;
        Instance<double> instance = Problems[problem]();
        ObjectiveBase<double> estimator =
            ((ObjectiveBase<double>)instance.Objective).CreateEstimator(7, new Random(1))!;
        int n = estimator.Order;
        var block = new ReadOnlyBlock<double>(new Random(2).Gaussian(2 * n), n, 2);
        var x = new FactoredMatrix<double>(block, [1, 0.5], tail: 0.25);
        (double value, Matrix gradient) = instance.Formula(Matrix.From(x));

        // The value stands after the product.
        double[] expected = [.. new double[2 * n], value], draw = new double[expected.Length];
        double[] sums = new double[expected.Length], squares = new double[expected.Length];
        gradient.Multiply(block, new(expected, n, 2));
        for (int i = 0; i < Draws; i++)
        {
            draw[^1] = estimator.Evaluate(x);
            estimator.ApplyGradient(block, new(draw, n, 2));
            for (int k = 0; k < draw.Length; k++)
            {
                sums[k] += draw[k] - expected[k];
                squares[k] += Math.Pow(draw[k] - expected[k], 2);
            }
        }

        Assert.That(squares.Sum(), Is.GreaterThan(Draws * 1e-3), "The draws are random");
        Assert.That(
            sums.Zip(squares, (sum, square) => Math.Abs(sum) - (4.5 * Math.Sqrt(square))), Is.All.LessThan(1e-6));
    }

    [Test]
    public void MiniBatchesApproachTheOptimum([Values] EigenPath path, [Values] bool isCompletion)
    {
        Instance<double> instance =
            isCompletion ? Instances.Completion(15, 20, 2, density: 3) : Instances.Sensing(16, 2);
        using Solver<double> adaptive = instance.CreateSolver();
        SolveResult best = adaptive.Solve();
        using Solver<double> solver = instance.CreateSolver(path.Stochastic(best.Rank, 64));

        SolveResult result = solver.Solve(new() { MaxIterations = 1500 });

        Assert.That(result.Objective / best.Objective, Is.InRange(1, 1.02));
        instance.AssertHonest(solver.Solution, result);
    }

    [TestCase(double.PositiveInfinity, 1)]
    [TestCase(1.0 / 8, 1.0 / 16)]
    public void TheStepGrowsUntilItRaisesTheObjective(double harmful, double expected)
    {
        var warmUp = new Methods.WarmUp();
        foreach (double noise in new Random(1).Gaussian(400))
        {
            warmUp.Observe(100 + noise + (warmUp.Value >= harmful ? 5 : 0));
        }

        Assert.That(warmUp.Value, Is.EqualTo(expected));
    }

    [Test]
    public void WithNoLimitARunStillEnds()
    {
        using Solver<double> solver = Instances.Sensing(4, 1).CreateSolver(EigenPath.Dense.Stochastic(1, 8));

        Assert.That(solver.Solve(new() { Tolerance = 1e-12 }).Status, Is.EqualTo(SolveStatus.Stalled));
        Assert.That(solver.Solve(new() { Tolerance = 0.1 }).Status, Is.EqualTo(SolveStatus.Optimal));
    }

    [Test]
    public void AStepNeverTouchesAllTheData([Values(Method.Exact, Method.Stochastic)] Method method)
    {
        var objective = new NoisyCost([0, 1, 2, 3, 4]);
        using var solver = new Solver<double>(
            objective, TraceConstraint.EqualTo(1), new() { Method = method, Rank = 1, BatchSize = 9 });
        solver.Step();
        int evaluations = objective.Evaluations;

        for (int step = 0; step < 600; step++)
        {
            solver.ObjectiveChanged();
            solver.Step();
        }

        Assert.That((objective.Evaluations, objective.Draws), Is.EqualTo((evaluations, 601 * 9)));
        Assert.That(solver.Solution.Entry(0, 0), Is.GreaterThan(0.99));
    }

    [Test]
    public void TheAverageIsTheMeanOfTheIteratesAndStepsGoOnFromTheLast()
    {
        Instance<double> instance = Instances.Sensing(8, 2);
        SolverOptions options = new() { Method = Method.Exact, BatchSize = 10 };
        List<Matrix> iterates = Iterates(instance, options, 20);
        using Solver<double> solver = instance.CreateSolver(options);

        foreach (int count in new[] { 11, 21 })
        {
            solver.Solve(new() { MaxIterations = 10 });
            Matrix mean = iterates[..count].Aggregate(new Matrix(8), (sum, x) => sum.Plus(1.0 / count, x));
            Assert.That(Matrix.From(solver.Solution).DistanceTo(mean), Is.LessThan(1e-11));
        }
    }

    [Test]
    public void TheUniformAnswerIsEachIterateEquallyOften()
    {
        Instance<double> instance = Instances.Sensing(6, 1);
        int[] counts = new int[4];
        for (int seed = 0; seed < 400; seed++)
        {
            SolverOptions options = EigenPath.Dense.Stochastic(1, 5) with { Answer = Answer.Uniform, Seed = seed };
            using Solver<double> solver = instance.CreateSolver(options);
            solver.Solve(new() { MaxIterations = 3 });
            Matrix answer = Matrix.From(solver.Solution);
            counts[Iterates(instance, options, 3).FindIndex(x => x.DistanceTo(answer) < 1e-12)]++;
        }

        Assert.That(counts, Is.All.InRange(70, 130));
    }

    private static List<Matrix> Iterates(Instance<double> instance, SolverOptions options, int steps)
    {
        using Solver<double> solver = instance.CreateSolver(options);
        solver.Certify();
        List<Matrix> iterates = [Matrix.From(solver.Solution)];
        while (iterates.Count <= steps)
        {
            solver.Step();
            iterates.Add(Matrix.From(solver.Solution));
        }

        return iterates;
    }

    /// <summary>⟨diag(costs), X⟩, where each draw adds noise to every cost.</summary>
    private sealed class NoisyCost(double[] costs) : IStochasticObjective<double>
    {
        private double[] _gradient = [];

        public int Order => costs.Length;

        public int Evaluations { get; private set; }

        public int Draws { get; private set; }

        public double Evaluate(FactoredMatrix<double> x)
        {
            Evaluations++;
            return ValueWith(costs, Matrix.From(x));
        }

        public double Sample(FactoredMatrix<double> x, int batchSize, Random random)
        {
            Draws += batchSize;
            return ValueWith([.. costs.Select(cost => cost + random.Gaussian(batchSize).Average())], Matrix.From(x));
        }

        public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product) =>
            Matrix.From(Order, (i, j) => i == j ? _gradient[i] : 0).Multiply(block, product);

        private double ValueWith(double[] gradient, Matrix x) =>
            (_gradient = gradient).Select((cost, i) => cost * x[i, i].Real).Sum();
    }
}
